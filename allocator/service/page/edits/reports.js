// A utilization report's instances become the modules.

import { listed, plural } from "../dom.js";
import { nameOf, namesOf } from "./modules.js";
import { updated } from "./tables.js";

// Of a further build or depth. Instances that it lacks must go, or they would be counted twice.
export function followReport(work, { modules, depth, warnings }) {
  const { problem } = work;
  const old = new Map(problem.modules.map((module) => [nameOf(module), module]));
  problem.modules = structuredClone(modules).map((each) =>
    updated(old.get(nameOf(each)) ?? {}, each),
  );
  Object.assign(work, { report: { depth }, cautions: warnings, checked: [] });
  const names = new Set(namesOf(problem));
  const gone = [...old.keys()].filter((name) => !names.has(name));
  return [
    `The report gives ${plural(modules.length, "module")}.`,
    "The goal, the defaults and the overrides stay as they are.",
    gone.length && `Removes ${listed(gone)}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
