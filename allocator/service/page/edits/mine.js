// My design: the units that the user has today, for results to be compared with.

import { listed, plural } from "../dom.js";
import { get, isGiven, isMapping, put } from "../state/paths.js";
import { Refusal } from "../state/store.js";
import { completed, patternsOf } from "./inheritance.js";
import { nameOf } from "./modules.js";

export const mixes = (module) => String(module.mixing) === "true" && module.options?.length > 0;

// The grid shows the first option as chosen until another is.
export function optionOf(work, module) {
  const names = (module.options ?? []).map(nameOf);
  const chosen = get(work.mine, [nameOf(module), "option"]);
  return names.includes(chosen) ? chosen : names[0];
}

// As the server takes a design. What it leaves out is the fewest allowed.
export function baselineOf(work) {
  if (!work.compare) return undefined;
  const choiceOf = (module) => {
    const { units, required, mix } = get(work.mine, [nameOf(module)]) ?? {};
    const counts = { required: leavesRequiredOpen(module) ? required : undefined };
    if (!mixes(module)) return { ...counts, units, option: optionOf(work, module) };
    return { ...counts, ...(mix ? { mix } : { option: optionOf(work, module) }) };
  };
  const modules = work.problem.modules.map((each) => completed(work.problem, each));
  return Object.fromEntries(modules.map((each) => [nameOf(each), choiceOf(each)]));
}

export const leavesRequiredOpen = (module) =>
  [module, ...(module.options ?? [])].some((entry) => isMapping(entry.required));

export function adopt(work, builds) {
  work.mine = {};
  for (const { name, units, required, option, mix } of builds)
    put(work.mine, [name], { units, required, ...(option && { option }), ...(mix && { mix }) });
  work.compare = true;
  return "That design is now my design, in the grid. Results and the report are compared with it.";
}

// Of several options, the one that is fitted is the first with fixed units of its own.
export function freeFixedUnits(work) {
  const isFixed = (entry) => isGiven(entry.units) && !isMapping(entry.units);
  const entriesOf = (module) => [...(module.options ?? []), module];
  const { defaults, overrides } = work.problem;
  const shared = [defaults ?? {}, ...patternsOf(work.problem).map((each) => overrides[each])];
  if (shared.flatMap(entriesOf).some(isFixed))
    throw new Refusal("The defaults or an override fix some units. Choose “my design” instead.");
  const fixed = work.problem.modules.filter((module) => entriesOf(module).some(isFixed));
  if (!fixed.length) throw new Refusal("No module has a fixed number of units.");
  for (const module of fixed) {
    const fitted = entriesOf(module).find(isFixed);
    const whole = completed(work.problem, module);
    const option = fitted === module ? optionOf(work, whole) : nameOf(fitted);
    const { units } = fitted;
    put(
      work.mine,
      [nameOf(module)],
      mixes(whole) ? { mix: { [option]: units } } : { units, option },
    );
    for (const entry of entriesOf(module).filter(isFixed)) delete entry.units;
  }
  work.compare = true;
  const unsure = fixed.filter((module) => module.options?.length > 1).map(nameOf);
  return (
    `The units of ${plural(fixed.length, "module")} are now my design, and free to change.` +
    (unsure.length ? ` Check which option my design has of ${listed(unsure)}.` : "")
  );
}
