// Edits to resources, which are named in modules, options, budgets, units and the objective.

import { listed } from "../dom.js";
import { form } from "../state/form.js";
import { asMapping, asText, get, isGiven, isMapping, withKeyRenamed } from "../state/paths.js";
import { Refusal } from "../state/store.js";

// Each mapping by resource, as its owner and its field.
function mappings(problem) {
  const entries = problem.modules.flatMap((module) => [module, ...(module.options ?? [])]);
  return [
    ...entries.flatMap((entry) => form.uses.map((field) => [entry, field])),
    [problem, "budgets"],
    [problem, "resource_units"],
  ].filter(([owner, field]) => isMapping(owner[field]));
}

export function resourcesOf({ problem, resources }) {
  const named = mappings(problem).flatMap(([owner, field]) => Object.keys(owner[field]));
  return [...new Set([...resources, ...named, asText(problem.minimize)])].filter(Boolean);
}

export const unitOf = (problem, name) => asText(get(problem, ["resource_units", name]));

function refuseIfTaken(work, name) {
  if (!name) throw new Refusal("A resource needs a name, such as mass.");
  if (resourcesOf(work).includes(name)) throw new Refusal(`There is a resource ${name} already.`);
}

export function addResource(work, name) {
  refuseIfTaken(work, name);
  work.resources = [...resourcesOf(work), name];
}

export function renameResource(work, old, name) {
  if (name === old) return;
  refuseIfTaken(work, name);
  work.resources = resourcesOf(work).map((each) => (each === old ? name : each));
  for (const [owner, field] of mappings(work.problem))
    owner[field] = withKeyRenamed(owner[field], old, name);
  if (asText(work.problem.minimize) === old) work.problem.minimize = name;
}

export function removeResource(work, name) {
  const { problem } = work;
  const lost = ["its amounts"];
  if (isGiven(get(asMapping(problem.budgets), [name]))) lost.push("its budget");
  if (asText(problem.minimize) === name) {
    lost.push("the objective to use least of it");
    delete problem.minimize;
  }
  work.resources = resourcesOf(work).filter((each) => each !== name);
  // An emptied mapping stays, or an option would inherit the module's other amounts.
  for (const [owner, field] of mappings(problem)) delete owner[field][name];
  return `Removed ${name}, with ${listed(lost)}.`;
}
