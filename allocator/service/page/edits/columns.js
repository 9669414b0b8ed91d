// The grid's columns of text: how each is read from a module or option, and written to it.

import { form, measureOf, moduleField } from "../state/form.js";
import { ID, resourceId } from "../state/layout.js";
import { asText, get, isGiven, put } from "../state/paths.js";
import { Refusal } from "../state/store.js";
import { aboveOf, lifeOf, nameOf, rename, setAmount, setField } from "./modules.js";
import { unitOf } from "./resources.js";
import { rangeOf, rangeText } from "./values.js";

// `at` gives a cell's path within its entry. An entry with no life takes the kind above it.
const life = {
  key: "life",
  title: "value",
  label: "life",
  isLife: true,
  at: (entry, above) => [lifeOf(entry) ?? lifeOf(above) ?? "failure_rate"],
  write(work, path, text) {
    const entry = get(work, path);
    const [kind] = this.at(entry, aboveOf(work, path));
    if (moduleField(kind).shape !== "text")
      throw new Refusal(`The life of ${nameOf(entry)} is a ${kind}, which one cell cannot hold.`);
    setField(work, [...path, kind], text || undefined);
  },
};

const amount = (resource, unit, key) => ({
  key,
  title: unit ? `${resource} (${unit})` : resource,
  label: resource,
  hint: "0",
  at: () => ["uses", resource],
  write: (work, path, text) => setAmount(work, path, "uses", resource, text),
});

const plain = (field, more = {}) => ({
  key: field,
  title: field,
  label: field,
  at: () => [field],
  write: (work, path, text) => put(work, [...path, field], text || undefined),
  ...more,
});

const count = (field, hint) =>
  plain(field, {
    hint,
    text: rangeText,
    write: (work, path, text) => put(work, [...path, field], rangeOf(text)),
  });

export function columnsOf(work) {
  const { problem } = work;
  const repairs = measureOf(problem) === "availability" || work.hasMttr;
  return [
    plain("name", { title: "module", write: rename }),
    life,
    ...(repairs ? [plain("mttr", { title: "MTTR", label: "MTTR" })] : []),
    ...work.resources.map((name) => amount(name, unitOf(problem, name), resourceId(work, name))),
    count("required", "1"),
    count("units", "any"),
    plain("scheme", { hint: "hot" }),
  ].map((column) => ({ text: asText, ...column }));
}

// What an entry gives that no column shows.
export function fieldsBeyond(entry, columns) {
  const shown = [
    ...columns.map((each) => each.at(entry, entry)[0]),
    "options",
    "subsystem",
    "uses",
    form.notes,
    ID,
  ];
  const isSet = (name) => isGiven(entry[name]) && entry[name] !== "" && entry[name] !== false;
  return Object.keys(entry).filter((name) => isSet(name) && !shown.includes(name));
}
