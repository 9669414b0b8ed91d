// An imported table joins the problem. It has no goal and no structure, so those stay as they are.

import { listed, plural } from "../dom.js";
import { form, titleOf } from "../state/form.js";
import { asMapping, isGiven, put } from "../state/paths.js";
import { blank } from "../state/store.js";
import { gives, nameOf, namesOf } from "./modules.js";
import { strayNames } from "./structure.js";

export const hasNoModules = ({ modules }) =>
  !modules.length || JSON.stringify(modules) === JSON.stringify(blank().problem.modules);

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

  const lost = problem.modules.flatMap((module) => lostFields(old.get(nameOf(module)), module));
  const stray = strayNames(problem);
  const matched = fresh.size - added.length;
  const shadowed = namesOf(problem).filter(
    (name) => updating && old.get(name)?.options?.length && fresh.has(name) && !fresh.get(name).options,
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
  ]
    .filter(Boolean)
    .join(" ");
}

function updated(module, row) {
  const rivals = [...form.lives, ...form.repair].filter((field) => gives(row, field));
  const kept = Object.entries(module).filter(([field]) => !rivals.includes(field));
  const amounts = form.uses
    .filter((field) => row[field])
    .map((field) => [field, { ...asMapping(module[field]), ...row[field] }]);
  return { ...Object.fromEntries(kept), ...row, ...Object.fromEntries(amounts) };
}

function lostFields(before, after) {
  const partsOf = (module) => [
    ...Object.keys(module).filter((field) => isGiven(module[field]) && module[field] !== "").map(titleOf),
    ...Object.keys(asMapping(module.uses)),
    ...(module.options ?? []).map((option) => `option ${nameOf(option)}`),
  ];
  const left = new Set(partsOf(after));
  const lost = before ? partsOf(before).filter((part) => !left.has(part)) : [];
  return lost.map((part) => `the ${part} of ${nameOf(after)}`);
}
