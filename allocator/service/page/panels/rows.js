// A module's row in the grid, and a row for each of its options.

import { goTo, openDetails } from "../actions/focus.js";
import { button, checkbox, html, select } from "../dom.js";
import { fieldsBeyond } from "../edits/columns.js";
import { leavesRequiredOpen, mixes, optionOf } from "../edits/mine.js";
import {
  addOption,
  gives,
  isOption,
  isOverridden,
  lifeOf,
  livesOf,
  nameOf,
  removeOption,
  rename,
  setLifeKind,
} from "../edits/modules.js";
import { faultsWithin, keyOf } from "../state/faults.js";
import { form, moduleField, titleOf } from "../state/form.js";
import { ID } from "../state/layout.js";
import { asText, get, put } from "../state/paths.js";
import { edit, work } from "../state/store.js";
import { show, view } from "../state/view.js";
import { choiceInput, isOffered, nameInput, placed, textInput } from "./controls.js";

const LIFE_HINTS = { failure_rate: "e.g. 1500 FIT", mtbf: "e.g. 12 years" };

const isOpen = (entry) => view.details === entry[ID];

const remembered = []; // by module: its rows, and all that they were made from

// Rows are made anew only when something that they show has changed, so that typing stays quick.
export function moduleRows(number, columns) {
  const path = ["problem", "modules", number];
  const [module, faults] = [get(work, path), faultsWithin(path)];
  const source = JSON.stringify([
    [module, faults, columns.map(({ key, title }) => [key, title]), work.problem.measure],
    [work.compare, get(work.mine, [nameOf(module)]), view.selected.has(nameOf(module))],
    [module, ...(module.options ?? [])].map(isOpen),
  ]);
  if (remembered[number]?.source !== source)
    remembered[number] = { source, rows: rowsOf(path, module, faults, columns) };
  return remembered[number].rows;
}

function rowsOf(path, module, faults, columns) {
  return [
    row(path, module, columns),
    (module.options ?? []).map((_, place) => row([...path, "options", place], module, columns)),
    faults.length > 0 &&
      html(
        "tr",
        {},
        html("td", { colspan: 99, class: "error" }, faults.map((each) => each.text).join("\n")),
      ),
  ];
}

function row(path, module, columns) {
  const entry = get(work, path);
  const title = isOption(path) ? `${nameOf(module)}, ${nameOf(entry)}` : nameOf(module);
  const line = { path, module, entry, title };
  const isSelected = view.selected.has(title);
  const toggle = (isOn) => {
    view.selected[isOn ? "add" : "delete"](title);
    show();
  };
  const name = nameInput(nameOf(entry), (draft, text) => rename(draft, path, text), {
    "aria-label": `name of ${title}`,
    title: nameOf(entry),
    ...placed([...path, "name"]),
  });
  return html(
    "tr",
    {
      key: entry[ID],
      "data-row": keyOf(path),
      class: [isOption(path) && "option", (isSelected || isOpen(entry)) && "marked"]
        .filter(Boolean)
        .join(" "),
    },
    html(
      "td",
      {},
      !isOption(path) && checkbox(isSelected, toggle, { "aria-label": `Select ${title}` }),
    ),
    html("td", { "data-column": 0, class: "name" }, name),
    html("td", { class: "kind" }, !isOverridden(entry, "failure_rate") && lifeKind(line)),
    columns
      .slice(1)
      .map((column, place) =>
        html(
          "td",
          { key: column.key, "data-column": place + 1, class: column.isLife && "life" },
          cell(line, column),
        ),
      ),
    work.compare && html("td", { class: "mine" }, mine(line)),
    html("td", { class: "more" }, more(line, columns)),
  );
}

function lifeKind({ path, entry, title }) {
  const kinds = form.lives.filter((name) => isOffered([...path, name]));
  const choices = [
    ...(isOption(path) ? [["", "as above"]] : []),
    ...kinds.map((name) => [name, titleOf(name)]),
  ];
  const choose = (kind) => {
    edit((draft) => setLifeKind(draft, path, kind));
    if (moduleField(kind)?.shape === "record") show({ details: entry[ID] });
  };
  const kind = lifeOf(entry) ?? (isOption(path) ? "" : "failure_rate");
  return select(choices, kind, choose, { "aria-label": `kind of life of ${title}` });
}

function cell({ path, module, entry, title }, column) {
  const at = column.at(entry, module);
  const [field, value] = [moduleField(at[0]), get(entry, at)];
  const label = { "aria-label": `${column.label} of ${title}` };
  if (isOverridden(entry, field.name))
    return html("span", { class: "unused", title: "Each option gives its own" }, "by option");
  const inherits = isOption(path) && !gives(entry, field.name);
  const above = inherits ? get(module, column.at(module, module)) : undefined;
  const toDetails = (text) =>
    button(text, () => openDetails(path), {
      class: "quiet",
      ...label,
      ...placed([...path, ...at]),
    });
  // In one cell, the second life would take the place of the first as soon as that is emptied.
  const lives = column.isLife ? livesOf(entry) : [];
  if (lives.length > 1) return toDetails(lives.map(titleOf).join(" and "));
  if (field.shape === "record") return toDetails(recordText(field, value || above) || "Fill in…");
  const hint = column.text(above) || column.hint || LIFE_HINTS[field.name];
  if (field.shape === "choice") {
    const isUsual = !isOption(path) && value === undefined;
    const choices = isOption(path) ? field : { ...field, default: column.hint };
    return choiceInput(
      choices,
      [...path, ...at],
      { ...label, class: (inherits || isUsual) && "soft" },
      `(${hint})`,
    );
  }
  return textInput(
    [...path, ...at],
    { value: column.text(value), placeholder: hint, ...label },
    (draft, text) => column.write(draft, path, text),
  );
}

// In the schema's order, and not in the order in which the parts were typed.
const recordText = (field, record) =>
  field.fields
    .filter((part) => part.shape !== "list")
    .map((part) => asText(get(record, [part.name])))
    .filter(Boolean)
    .join(", ");

function mine({ path, module, entry, title }) {
  const at = ["mine", nameOf(module)];
  const count = (part, label, placeholder) =>
    textInput([...at, ...part], { "aria-label": `${label} of ${title}`, placeholder });
  if (!isOption(path))
    return [
      leavesRequiredOpen(module) && count(["required"], "my required", "required"),
      !mixes(module) && count(["units"], "my units", "fewest"),
    ];
  if (mixes(module)) return count(["mix", nameOf(entry)], "my units", "0");
  const choose = () => edit((draft) => put(draft, [...at, "option"], nameOf(entry)));
  return checkbox(optionOf(work, module) === nameOf(entry), choose, {
    type: "radio",
    "aria-label": `my design has ${title}`,
  });
}

function more({ path, entry, title }, columns) {
  const beyond = fieldsBeyond(entry, columns).map(titleOf);
  const add = () => {
    edit((draft) => addOption(draft, path));
    goTo([...path, "options", get(work, path).options.length - 1, "name"]);
  };
  return [
    isOption(path)
      ? button("Remove", () => edit((draft) => removeOption(draft, path)), {
          class: "quiet",
          "aria-label": `Remove the option ${title}`,
        })
      : button("+ option", add, { class: "quiet", "aria-label": `Add an option to ${title}` }),
    button(beyond.length ? `Details (${beyond.length})` : "Details", () => openDetails(path), {
      class: beyond.length ? "quiet strong" : "quiet",
      title: beyond.join(", "),
      "aria-label": `Details of ${title}`,
      "data-path": keyOf(path),
    }),
  ];
}
