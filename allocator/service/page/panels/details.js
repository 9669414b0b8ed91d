// Every field of one module or option, the common ones first.

import { closeDetails } from "../actions/focus.js";
import { button, html } from "../dom.js";
import { gives } from "../edits/inheritance.js";
import { aboveOf, isOption, nameOf, rename, replacerOf, titleAt } from "../edits/modules.js";
import { rangeText } from "../edits/values.js";
import { faultsWithin, keyOf } from "../state/faults.js";
import { form } from "../state/form.js";
import { ID, pathOf } from "../state/layout.js";
import { asMapping, get, isGiven, put } from "../state/paths.js";
import { work } from "../state/store.js";
import { view } from "../state/view.js";
import { isOffered, labelled, nameInput, textInput, unknownFields } from "./controls.js";

const NOT_USED = {
  option: "Not used, as each option gives its own",
  override: "Not used, as an override gives it",
};

const note = (path) =>
  html(
    "label",
    { key: keyOf(path.slice(-2)), class: "field" },
    html("span", {}, path.at(-1)),
    textInput(path, { "aria-label": path.at(-1) }, (draft, text) => put(draft, path, text)),
    html("small", {}, "A note from the table, for the report"),
  );

export function details() {
  const path = view.details && pathOf(work, view.details);
  if (!path) return null;
  const entry = get(work, path);
  const [above, hasName] = [aboveOf(work, path), path[1] === "modules" || isOption(path)];
  const known = form.known[isOption(path) ? "option" : "module"];
  const fields = form.module.filter(
    ({ name }) => name !== "name" && known.includes(name) && isOffered([...path, name]),
  );
  const control = (field) => {
    const inherits = !gives(entry, field.name) && isGiven(above[field.name]);
    const isOne = ["text", "range", "choice"].includes(field.shape);
    const source = isOption(path) ? "the module has" : "the defaults have";
    const remark =
      NOT_USED[replacerOf(work, path, field.name)] ??
      (inherits && !isOne && `As ${source} it, unless it is given here`);
    const placeholder = inherits && isOne ? rangeText(above[field.name]) : "";
    return labelled({ ...field, help: remark || field.help }, [...path, field.name], {
      placeholder,
    });
  };
  const isCommon = ({ name }) => form.common.includes(name);
  const onkeydown = (event) => void (event.key === "Escape" && closeDetails());
  return html(
    "aside",
    { id: "details", "aria-label": "Details", tabindex: -1, onkeydown },
    html(
      "div",
      { class: "bar" },
      html("h2", {}, titleAt(work, path)),
      html("span", { class: "spring" }),
      button("Close", closeDetails),
    ),
    html(
      "p",
      { class: "error" },
      faultsWithin(path)
        .map((fault) => fault.text)
        .join("\n"),
    ),
    unknownFields(path, [...known, form.notes, ID]),
    html(
      "div",
      { class: "fields" },
      hasName &&
        html(
          "label",
          { class: "field" },
          html("span", {}, "name"),
          nameInput(nameOf(entry), (draft, text) => rename(draft, path, text), {
            "aria-label": "name",
          }),
        ),
      fields.filter(isCommon).map(control),
      Object.keys(asMapping(entry[form.notes])).map((title) => note([...path, form.notes, title])),
    ),
    html("h3", {}, "Further fields"),
    html("div", { class: "fields" }, fields.filter((field) => !isCommon(field)).map(control)),
  );
}
