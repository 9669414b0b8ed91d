// The grid's rows and columns, and their identities. They are kept in the work: worked out from
// the figures, they would move or vanish whenever a cell is emptied.

import { form } from "./form.js";
import { asList, asMapping, asText, get, isGiven, isMapping, put } from "./paths.js";

// Where a module or option holds its identity, which outlasts its name and its place.
export const ID = "page id";

const newId = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

// Each module, the defaults and each override, after its path.
const ownersOf = (problem) =>
  [
    ...problem.modules.map((_, number) => ["modules", number]),
    ["defaults"],
    ...Object.keys(asMapping(problem.overrides)).map((pattern) => ["overrides", pattern]),
  ]
    .map((path) => [["problem", ...path], get(problem, path)])
    .filter(([, owner]) => isMapping(owner));

const entriesOf = (problem) =>
  ownersOf(problem)
    .flatMap(([, owner]) => [owner, ...asList(owner.options)])
    .filter(isMapping);

// Each mapping by resource, as its owner and its field.
export const resourceMappings = (problem) =>
  [
    ...entriesOf(problem).flatMap((entry) => form.by_resource.map((field) => [entry, field])),
    [problem, "budgets"],
    [problem, "resource_units"],
  ].filter(([owner, field]) => isMapping(owner[field]));

// Takes in what is new to the work. It never moves or removes what is there.
export function laidOut(work) {
  identifyEntries(work.problem);
  listResources(work);
  work.hasMttr ||= ownersOf(work.problem).some(([, owner]) => isGiven(owner.mttr));
  return work;
}

// A duplicate comes with the identity of its original.
function identifyEntries(problem) {
  const taken = new Set();
  for (const entry of entriesOf(problem)) {
    if (!entry[ID] || taken.has(entry[ID])) entry[ID] = newId();
    taken.add(entry[ID]);
  }
}

export const poweredOf = (problem) => asList(problem.powered).map(asText);

// Units and spares are counted, and get no column, unless a module gives amounts of them.
function listResources(work) {
  const { problem } = work;
  const isOwn = (name) => !form.counts.includes(name);
  const named = resourceMappings(problem).flatMap(([owner, field]) =>
    Object.keys(owner[field]).filter((name) => owner !== problem || isOwn(name)),
  );
  const ofGoal = [asText(problem.minimize)].filter(isOwn);
  const names = new Set([...work.resources, ...named, ...ofGoal, ...poweredOf(problem)]);
  work.resources = [...names].filter(Boolean);
  for (const name of work.resources)
    if (!resourceId(work, name)) put(work, ["resourceIds", name], newId());
}

export const countsOf = (work) => form.counts.filter((name) => !work.resources.includes(name));

export const resourceId = (work, name) => get(work, ["resourceIds", name]);

// The path of the module or option with that identity, if it is still there.
export function pathOf({ problem }, id) {
  for (const [path, module] of ownersOf(problem)) {
    if (module[ID] === id) return path;
    const place = asList(module.options).findIndex((option) => option[ID] === id);
    if (place >= 0) return [...path, "options", place];
  }
}
