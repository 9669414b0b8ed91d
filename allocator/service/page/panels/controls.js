// A control for any field of the schema, by its shape. Each edits the work at its path.

import { button, checkbox, html, keyByPlace, select } from "../dom.js";
import { setAmount, setField } from "../edits/modules.js";
import { rangeOf, rangeText } from "../edits/values.js";
import { faultAt, keyOf } from "../state/faults.js";
import { applies, titleOf } from "../state/form.js";
import { resourceId } from "../state/layout.js";
import { asList, asText, get, isGiven, put } from "../state/paths.js";
import { edit, isTypedIn, work } from "../state/store.js";

// A field that is shown only for its value must not vanish while that is retyped.
export const isInUse = (path) => isGiven(get(work, path)) || isTypedIn(keyOf(path));

// A field of the other measure is offered only while it is in use.
export const isOffered = (path) => applies(path.at(-1), work.problem) || isInUse(path);

// What ties a control to its path, and to any fault there.
export function placed(path) {
  const fault = faultAt(path);
  return {
    "data-path": keyOf(path),
    "aria-invalid": fault && "true",
    "aria-describedby": fault?.id,
  };
}

export function textInput(path, attributes = {}, write = null) {
  write ??= (draft, text) => setField(draft, path, text || undefined);
  return html("input", {
    value: asText(get(work, path)),
    autocomplete: "off",
    spellcheck: "false",
    oninput: (event) => edit((draft) => write(draft, event.target.value.trim()), keyOf(path)),
    ...placed(path),
    ...attributes,
  });
}

// A name is taken only when it is finished, as other things follow it.
export const nameInput = (name, rename, attributes) =>
  html("input", {
    value: name,
    autocomplete: "off",
    spellcheck: "false",
    "data-name": name,
    onchange({ target }) {
      const text = target.value.trim();
      if (text === name) return;
      if (target.isConnected && !edit((draft) => rename(draft, text))) target.value = name;
    },
    ...attributes,
  });

export function choiceInput(field, path, attributes = {}, none = field.default ?? "") {
  const given = asText(get(work, path));
  const value = field.choices.find((each) => each === given.trim().toLowerCase()) ?? given;
  const words = [...new Set([...field.choices, value])].filter(Boolean);
  const choices = words.map((each) => [each, each]);
  if (!isGiven(field.default)) choices.unshift(["", none]);
  const choose = (word) => edit((draft) => put(draft, path, word || undefined));
  return select(choices, value || (field.default ?? ""), choose, {
    ...placed(path),
    ...attributes,
  });
}

export const faultNote = (path) => html("span", { class: "error" }, faultAt(path)?.text);

// With its title, its help and any fault. `extras` go to each input in it.
export function labelled(field, path, extras = {}, title = titleOf(field.name)) {
  const isOne = ["text", "range", "choice", "flag"].includes(field.shape);
  return html(
    isOne ? "label" : "fieldset",
    { key: field.name, class: "field" },
    html(isOne ? "span" : "legend", {}, title),
    CONTROLS[field.shape](field, path, { "aria-label": title, ...extras }),
    field.help && html("small", {}, field.help),
    faultNote(path),
  );
}

const within = (attributes, part) => ({
  ...attributes,
  "aria-label": `${attributes["aria-label"]} ${part}`,
  placeholder: undefined,
});

const CONTROLS = {
  text: (_, path, attributes) => textInput(path, attributes),

  range: (_, path, attributes) =>
    textInput(path, { value: rangeText(get(work, path)), ...attributes }, (draft, text) =>
      put(draft, path, rangeOf(text)),
    ),

  choice: (field, path, { placeholder, ...attributes }) =>
    choiceInput(field, path, attributes, placeholder),

  // Where there is no default in the schema, the flag is on unless it is turned off.
  flag(field, path, attributes) {
    const usual = field.default ?? true;
    const toggle = (on) => edit((draft) => put(draft, path, on === usual ? undefined : on));
    const isOn = /^(true|yes|on|1)$/i.test(get(work, path) ?? usual);
    return checkbox(isOn, toggle, { ...placed(path), ...attributes });
  },

  record: (field, path, attributes) =>
    field.fields.map((part) =>
      labelled(part, [...path, part.name], within(attributes, titleOf(part.name))),
    ),

  "by resource"(field, path, attributes) {
    const amount = (name) => (draft, text) =>
      setAmount(draft, path.slice(0, -1), field.name, name, text);
    const inputs = work.resources.map((name) =>
      html(
        "label",
        { key: resourceId(work, name), class: "field" },
        html("span", {}, name),
        textInput([...path, name], within(attributes, name), amount(name)),
        faultNote([...path, name]),
      ),
    );
    return inputs.length ? inputs : html("small", {}, "Add a resource first.");
  },

  row: (field, path, attributes) =>
    Array.from({ length: field.length }, (_, place) =>
      textInput([...path, place], within(attributes, `part ${place + 1}`)),
    ),

  list(field, path, attributes) {
    const entries = asList(get(work, path));
    const become = (list) =>
      edit((draft) => setField(draft, path, list.length ? list : undefined));
    const empty = { row: Array(field.entry.length).fill(""), list: [""] }[field.entry.shape] ?? "";
    const label = attributes["aria-label"];
    const entry = (value, place) =>
      html(
        "span",
        { key: keyByPlace(place, entries), class: `entry ${field.entry.shape}` },
        CONTROLS[field.entry.shape](field.entry, [...path, place], {
          ...within(attributes, place + 1),
          ...(field.entry.shape === "text" && { value: asText(value) }),
        }),
        button("×", () => become(entries.toSpliced(place, 1)), {
          class: "quiet",
          "aria-label": `Remove ${label} ${place + 1}`,
        }),
      );
    const more = field.entry.shape === "text" ? "+" : "+ row";
    return [
      entries.map(entry),
      button(more, () => become([...entries, empty]), { "aria-label": `Add to ${label}` }),
    ];
  },
};

// Fields that this release does not know stay as they are, until the user removes them.
export function unknownFields(path, known) {
  const entry = get(work, path);
  const line = (name) =>
    html(
      "p",
      { class: "warning" },
      `The field ${name} is not known here, and is kept as it is: ${asText(entry[name])} `,
      button(`Remove ${name}`, () =>
        edit((draft) => {
          delete get(draft, path)[name];
          return `Removed the field ${name}.`;
        }),
      ),
    );
  return Object.keys(entry)
    .filter((name) => !known.includes(name))
    .map(line);
}
