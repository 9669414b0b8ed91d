// The defaults lie under each module's own fields, and the overrides over them.

import { form } from "../state/form.js";
import {
  asMapping,
  asText,
  get,
  isGiven,
  isMapping,
  put,
  unusedName,
  withKeyRenamed,
} from "../state/paths.js";
import { Refusal } from "../state/store.js";

export const DEFAULTS = ["problem", "defaults"];

// To give one field of such a group replaces the whole group.
const groupOf = (field) =>
  [form.lives, form.repair].find((each) => each.includes(field)) ?? [field];

export const gives = (entry, field) =>
  groupOf(field).some((name) => isGiven(entry[name]) && entry[name] !== "");

// * is any text, and nothing else is special.
function matches(pattern, name) {
  const [first, ...pieces] = pattern.trim().split("*");
  if (!pieces.length) return first === name;
  const last = pieces.pop();
  let at = first.length;
  for (const piece of pieces) {
    at = name.indexOf(piece, at);
    if (at < 0) return false;
    at += piece.length;
  }
  return name.startsWith(first) && name.endsWith(last) && at <= name.length - last.length;
}

export const patternsOf = (problem) =>
  Object.keys(asMapping(problem.overrides)).filter((each) => isMapping(problem.overrides[each]));

const patternsFor = (problem, module) =>
  patternsOf(problem).filter((pattern) => matches(pattern, asText(module.name).trim()));

// With all the fields that hold for it.
export function completed(problem, module) {
  const overrides = patternsFor(problem, module).map((pattern) => problem.overrides[pattern]);
  if (!isMapping(problem.defaults) && !overrides.length) return module;
  const fields = {};
  for (const layer of [asMapping(problem.defaults), module, ...overrides]) {
    const given = Object.keys(layer).filter((name) => isGiven(layer[name]) && layer[name] !== "");
    for (const rival of given.flatMap(groupOf)) delete fields[rival];
    for (const field of given) put(fields, [field], layer[field]);
  }
  return fields;
}

// The last override that gives this field of the module, if any does.
export const overriding = (problem, module, field) =>
  patternsFor(problem, module).findLast((pattern) => gives(problem.overrides[pattern], field));

export function addDefaults({ problem }) {
  problem.defaults = {};
}

export function addOverride({ problem }) {
  const overrides = asMapping(problem.overrides);
  const pattern = "*" in overrides ? unusedName("*", Object.keys(overrides)) : "*";
  problem.overrides = { ...overrides, [pattern]: {} };
}

export function renameOverride({ problem }, old, pattern) {
  if (!pattern) throw new Refusal(`An override needs a pattern, so ${old} keeps that one.`);
  if (patternsOf(problem).some((each) => each !== old && each.trim() === pattern))
    throw new Refusal(`There is an override of ${pattern} already.`);
  // A key of digits alone would move to the front, and the order says which override wins.
  problem.overrides = withKeyRenamed(problem.overrides, old, pattern.replace(/^\d+$/, "$& "));
}

export function removeShared(work, path) {
  delete get(work, path.slice(0, -1))[path.at(-1)];
  if (!Object.keys(asMapping(work.problem.overrides)).length) delete work.problem.overrides;
  return `Removed ${path[1] === "defaults" ? "the defaults" : `the override of ${path[2]}`}.`;
}
