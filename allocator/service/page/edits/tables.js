// An imported table joins the problem. It has no goal and no structure, so those stay as they are.

import { listed, plural } from "../dom.js";
import { form, titleOf } from "../state/form.js";
import { ID } from "../state/layout.js";
import { asMapping, isGiven, isMapping, put } from "../state/paths.js";
import { blank } from "../state/store.js";
import { gives } from "./inheritance.js";
import { nameOf, namesOf } from "./modules.js";
import { strayNames } from "./structure.js";

export function hasNoModules({ modules }) {
  const typed = modules.map(({ [ID]: _, ...fields }) => fields);
  return !typed.length || JSON.stringify(typed) === JSON.stringify(blank().problem.modules);
}

// Returns what that did, in words. `mode` is "update", by name, or "replace".
export function takeTable(work, table, mode) {
  const { problem } = work;
  const before = hasNoModules(problem) ? [] : problem.modules;
  const old = new Map(before.map((module) => [nameOf(module), module]));
  const fresh = new Map(structuredClone(table.modules).map((module) => [nameOf(module), module]));
  const added = [...fresh.keys()].filter((name) => !old.has(name));
  const others = [...old.keys()].filter((name) => !fresh.has(name));
  const updating = mode === "update";
  problem.modules = updating
    ? [
        ...before.map((module) => updated(module, fresh.get(nameOf(module)) ?? {})),
        ...added.map((name) => fresh.get(name)),
      ]
    : [...fresh.values()];
  for (const [name, unit] of Object.entries(table.resource_units))
    put(problem, ["resource_units", name], unit);
  work.cautions = [...new Set([...(updating ? work.cautions : []), ...table.warnings])];
  work.checked = updating ? work.checked.filter((text) => !work.cautions.includes(text)) : [];

  const lost = problem.modules.flatMap((module) => lostFields(old.get(nameOf(module)), module));
  const stray = strayNames(problem);
  const matched = fresh.size - added.length;
  const shadowed = namesOf(problem).filter(
    (name) =>
      updating && old.get(name)?.options?.length && fresh.has(name) && !fresh.get(name).options,
  );
  return [
    added.length && `Adds ${plural(added.length, "module")}.`,
    matched && `${updating ? "Updates" : "Replaces"} ${plural(matched, "module")}.`,
    others.length && `${updating ? "Keeps" : "Removes"} ${listed(others)}.`,
    lost.length && `Drops ${listed(lost)}.`,
    shadowed.length && `The options of ${listed(shadowed)} still override what they give.`,
    stray.length
      ? `The structure is kept, but names ${listed(stray)}, which will be missing.`
      : isGiven(problem.structure) && "The structure is kept.",
    isGiven(problem.structure) && added.length && "New modules are in series with it.",
  ]
    .filter(Boolean)
    .join(" ");
}

// What the row does not give stays: other fields, other resources, and the rest of each option.
export function updated(entry, row) {
  const rivals = [...form.lives, ...form.repair].filter((field) => gives(row, field));
  const merged = Object.fromEntries(
    Object.entries(entry).filter(([field]) => !rivals.includes(field)),
  );
  for (const [field, value] of Object.entries(row))
    merged[field] = isMapping(value) ? { ...asMapping(merged[field]), ...value } : value;
  if (row.options)
    merged.options = row.options.map((each) => updated(optionLike(each, entry) ?? {}, each));
  return merged;
}

const optionLike = (option, module) =>
  module.options?.find((each) => nameOf(each) === nameOf(option));

function lostFields(before, after, title = nameOf(after)) {
  if (!before) return [];
  const partsOf = (entry) => [
    ...Object.keys(entry)
      .filter((field) => field !== ID && isGiven(entry[field]) && entry[field] !== "")
      .map(titleOf),
    ...Object.keys(asMapping(entry.uses)),
    ...(entry.options ?? []).map((option) => `option ${nameOf(option)}`),
  ];
  const left = new Set(partsOf(after));
  return [
    ...partsOf(before)
      .filter((part) => !left.has(part))
      .map((part) => `the ${part} of ${title}`),
    ...(after.options ?? []).flatMap((option) =>
      lostFields(optionLike(option, before), option, `${title}, ${nameOf(option)}`),
    ),
  ];
}
