// Edits to resources, which are named in modules, options, and the goal.

import { listed } from "../dom.js";
import { poweredOf, resourceMappings } from "../state/layout.js";
import { asMapping, asText, get, isGiven, put, withKeyRenamed } from "../state/paths.js";
import { Refusal } from "../state/store.js";

export const unitOf = (problem, name) => asText(get(problem, ["resource_units", name]));

function refuseIfTaken(work, name) {
  if (!name) throw new Refusal("A resource needs a name, such as mass.");
  if (work.resources.includes(name)) throw new Refusal(`There is a resource ${name} already.`);
  if (isGiven(get(work.problem, ["budgets", name])) || asText(work.problem.minimize) === name)
    throw new Refusal(`The goal counts ${name}, so a resource needs another name.`);
}

// With none left, it is again unsaid whether waiting spares draw power.
export function setPowered({ problem }, name, isPowered) {
  const names = poweredOf(problem).filter((each) => each !== name);
  if (isPowered) names.push(name);
  put(problem, ["powered"], names.length ? names : undefined);
}

export function addResource(work, name) {
  refuseIfTaken(work, name);
  work.resources.push(name);
}

export function renameResource(work, old, name) {
  if (name === old) return;
  refuseIfTaken(work, name);
  work.resources = work.resources.map((each) => (each === old ? name : each));
  work.resourceIds = withKeyRenamed(work.resourceIds, old, name);
  for (const [owner, field] of resourceMappings(work.problem))
    owner[field] = withKeyRenamed(owner[field], old, name);
  if (asText(work.problem.minimize) === old) work.problem.minimize = name;
  const powered = poweredOf(work.problem);
  if (powered.length) work.problem.powered = powered.map((each) => (each === old ? name : each));
}

export function removeResource(work, name) {
  const { problem } = work;
  const lost = ["its amounts"];
  if (isGiven(get(asMapping(problem.budgets), [name]))) lost.push("its budget");
  if (asText(problem.minimize) === name) {
    lost.push("the objective to use least of it");
    delete problem.minimize;
  }
  if (poweredOf(problem).includes(name)) setPowered(work, name, false);
  work.resources = work.resources.filter((each) => each !== name);
  delete work.resourceIds[name];
  // An emptied mapping stays, or an option would inherit the module's other amounts.
  for (const [owner, field] of resourceMappings(problem)) delete owner[field][name];
  return `Removed ${name}, with ${listed(lost)}.`;
}
