// The row of a module, the defaults or an override, and a row for each of its options.

import { goTo, openDetails } from "../actions/focus.js";
import { button, checkbox, html, select } from "../dom.js";
import { fieldsBeyond } from "../edits/columns.js";
import { completed, gives, removeShared, renameOverride } from "../edits/inheritance.js";
import { leavesRequiredOpen, mixes, optionOf } from "../edits/mine.js";
import {
  aboveOf,
  addOption,
  isOption,
  lifeOf,
  livesOf,
  moduleAt,
  nameOf,
  removeOption,
  rename,
  replacerOf,
  setLifeKind,
  titleAt,
} from "../edits/modules.js";
import { faultsWithin, keyOf } from "../state/faults.js";
import { form, moduleField, titleOf } from "../state/form.js";
import { ID } from "../state/layout.js";
import { asMapping, asText, get, put } from "../state/paths.js";
import { edit, work } from "../state/store.js";
import { show, view } from "../state/view.js";
import { choiceInput, isOffered, nameInput, placed, textInput } from "./controls.js";

const UNUSED = { option: "Each option gives its own", override: "An override gives it" };
const LIFE_HINTS = { failure_rate: "e.g. 1500 FIT", mtbf: "e.g. 12 years" };

const isOpen = (entry) => view.details === entry[ID];

const isModule = (path) => path[1] === "modules";

const remembered = new Map(); // by path: its rows, and all that they were made from

export function headerOf(columns) {
  const [name, ...rest] = columns.map((column) => column.title);
  return [name, "life, given as", ...rest];
}

// Rows are made anew only when something that they show has changed, so that typing stays quick.
export function moduleRows(path, columns) {
  const [{ problem }, module, faults] = [work, get(work, path), faultsWithin(path)];
  const source = JSON.stringify([
    [module, faults, columns.map(({ key, title }) => [key, title]), problem.measure],
    [problem.defaults, problem.overrides],
    [work.compare, get(work.mine, [nameOf(module)]), view.selected.has(nameOf(module))],
    [module, ...(module.options ?? [])].map(isOpen),
  ]);
  if (remembered.get(keyOf(path))?.source !== source)
    remembered.set(keyOf(path), { source, rows: rowsOf(path, module, faults, columns) });
  return remembered.get(keyOf(path)).rows;
}

function rowsOf(path, module, faults, columns) {
  return [
    row(path, columns),
    (module.options ?? []).map((_, place) => row([...path, "options", place], columns)),
    faults.length > 0 &&
      html(
        "tr",
        {},
        html("td", { colspan: 99, class: "error" }, faults.map((each) => each.text).join("\n")),
      ),
  ];
}

function row(path, columns) {
  const [entry, title] = [get(work, path), titleAt(work, path)];
  const line = { path, above: aboveOf(work, path), entry, title };
  const isSelected = isModule(path) && view.selected.has(title);
  const toggle = (isOn) => {
    view.selected[isOn ? "add" : "delete"](title);
    show();
  };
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
      isModule(path) &&
        !isOption(path) &&
        checkbox(isSelected, toggle, { "aria-label": `Select ${title}` }),
    ),
    html("td", { "data-column": 0, class: "name" }, name(line)),
    html("td", { class: "kind" }, !replacerOf(work, path, "failure_rate") && lifeKind(line)),
    columns
      .slice(1)
      .map((column, place) =>
        html(
          "td",
          { key: column.key, "data-column": place + 1, class: column.isLife && "life" },
          cell(line, column),
        ),
      ),
    work.compare && isModule(path) && html("td", { class: "mine" }, mine(line)),
    html("td", { class: "more" }, more(line, columns)),
  );
}

function name({ path, entry, title }) {
  if (path[1] === "defaults" && !isOption(path)) return html("b", {}, "every module");
  const [text, write] =
    isModule(path) || isOption(path)
      ? [nameOf(entry), (draft, typed) => rename(draft, path, typed)]
      : [path[2].trim(), (draft, typed) => renameOverride(draft, path[2], typed)];
  const label = { "aria-label": `name of ${title}`, title: text };
  return nameInput(text, write, { ...label, ...placed([...path, "name"]) });
}

function lifeKind({ path, above, entry, title }) {
  const kinds = form.lives.filter((name) => isOffered([...path, name]));
  const ofItsOwn = isModule(path) ? lifeOf(above) && "default" : "not given";
  const without = isOption(path) ? "as above" : ofItsOwn;
  const choices = [
    ...(without ? [["", without]] : []),
    ...kinds.map((name) => [name, titleOf(name)]),
  ];
  const choose = (kind) => {
    edit((draft) => setLifeKind(draft, path, kind));
    if (kind && moduleField(kind).shape !== "text") show({ details: entry[ID] });
  };
  const kind = lifeOf(entry) ?? (without ? "" : "failure_rate");
  return select(choices, kind, choose, { "aria-label": `kind of life of ${title}` });
}

function cell({ path, above: over, entry, title }, column) {
  const at = column.at(entry, over);
  const [field, value] = [moduleField(at[0]), get(entry, at)];
  const label = { "aria-label": `${column.label} of ${title}` };
  const replacer = replacerOf(work, path, field.name);
  if (replacer) return html("span", { class: "unused", title: UNUSED[replacer] }, `by ${replacer}`);
  const inherits = !gives(entry, field.name);
  const above = inherits ? get(over, column.at(over, over)) : undefined;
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
  if (column.isLife && field.shape === "by resource")
    return lifeOf(entry) ? ratesButton([...path, ...at], label) : ratesFromAbove(above);
  const usual = isModule(path) ? column.hint || LIFE_HINTS[field.name] : "";
  const hint = column.text(above) || usual;
  if (field.shape === "choice") {
    const mayBeUnsaid = isOption(path) || !isModule(path) || over[field.name];
    const choices = mayBeUnsaid ? field : { ...field, default: column.hint };
    return choiceInput(
      choices,
      [...path, ...at],
      { ...label, class: inherits && "soft" },
      hint && `(${hint})`,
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

const ratesText = (rates) =>
  Object.entries(asMapping(rates))
    .map(([resource, rate]) => `${resource} ${asText(rate)}`)
    .join(", ");

const ratesButton = (path, label) =>
  button(ratesText(get(work, path)) || "Fill in…", () => goTo([...path, work.resources[0]]), {
    class: "quiet",
    ...label,
    ...placed(path),
  });

const ratesFromAbove = (rates) =>
  html("span", { class: "unused", title: ratesText(rates) }, "by resources");

function mine({ path, entry, title }) {
  const typed = moduleAt(work, path);
  const module = completed(work.problem, typed);
  const at = ["mine", nameOf(module)];
  const count = (part, label, placeholder) =>
    textInput([...at, ...part], { "aria-label": `${label} of ${title}`, placeholder });
  if (!isOption(path))
    return [
      leavesRequiredOpen(module) && count(["required"], "my required", "required"),
      !mixes(module) && count(["units"], "my units", "fewest"),
      module.options && module.options !== typed.options && mySharedOption(module, count),
    ];
  if (module.options !== typed.options) return null; // an override has replaced them
  if (mixes(module)) return count(["mix", nameOf(entry)], "my units", "0");
  const choose = () => edit((draft) => put(draft, [...at, "option"], nameOf(entry)));
  return checkbox(optionOf(work, module) === nameOf(entry), choose, {
    type: "radio",
    "aria-label": `my design has ${title}`,
  });
}

// Options from the defaults or an override have no rows under the module.
function mySharedOption(module, count) {
  const names = module.options.map(nameOf);
  if (mixes(module)) return names.map((name) => count(["mix", name], `my ${name}`, name));
  const choose = (name) => edit((draft) => put(draft, ["mine", nameOf(module), "option"], name));
  const choices = names.map((name) => [name, name]);
  const label = { "aria-label": `my option of ${nameOf(module)}` };
  return select(choices, optionOf(work, module), choose, label);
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
    !isModule(path) &&
      !isOption(path) &&
      button("×", () => edit((draft) => removeShared(draft, path)), {
        class: "quiet remove",
        "aria-label": `Remove the ${title}`,
      }),
  ];
}
