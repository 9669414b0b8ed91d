// The server's refusals, each tied to the field that it names.

import { form } from "./form.js";
import { asText, get, isGiven } from "./paths.js";
import { view } from "./view.js";

export const keyOf = (path) => JSON.stringify(path);

// Each line starts with its place, such as: module 'pump': option 'rugged': uses.mass: ...
export const faultsOf = (detail, problem) =>
  detail
    .split("\n")
    .filter(Boolean)
    .map((line, number) => {
      const { path, text = line } = located(line, problem);
      return { id: `fault-${number}`, line, text, path, key: path && keyOf(path) };
    });

export const faultAt = (path) =>
  view.faults.length ? view.faults.find((fault) => fault.key === keyOf(path)) : undefined;

export const faultsWithin = (path) =>
  view.faults.filter((fault) => path.every((key, depth) => fault.path?.[depth] === key));

function located(line, problem) {
  if (line.includes("needs the problem's mission time"))
    return { path: ["problem", "mission"], text: "Rates and times need one, such as 7 years." };
  if (line.startsWith("minimize: needs a target")) return { path: ["problem", "target"] };
  const unused = line.match(/^budgets: no module uses '(.*?)'/);
  if (unused) return { path: ["problem", "budgets", unused[1]] };
  const rates = ["problem", "defaults", "failure_rate_per"];
  if (line.includes(": give one of ") && problem.defaults?.failure_rate_per === "")
    return { path: rates, text: form.rates_advice };
  let [path, entry, text] = sharedPart(line, problem) ?? [["problem"], problem, line];
  for (const noun of entry === problem ? ["module", "option"] : ["option"]) {
    const named = text.match(new RegExp(`^${noun} (?:number (\\d+)|(['"])(.*?)\\2): (.*)$`));
    const [list, name] = [entry[`${noun}s`] ?? [], unescaped(named?.[3])];
    const number = named?.[1]
      ? named[1] - 1
      : list.findLastIndex((each) => asText(each.name).trim() === name);
    if (!list[number]) break;
    [path, entry, text] = [[...path, `${noun}s`, number], list[number], named[4]];
  }
  const [, field, part] = text.match(/^(\w*)(?:\.(.*?): )?/);
  if (entry === problem && !form.known.problem.includes(field)) return {};
  if (entry !== problem && !form.known.module.includes(field))
    return { path: [...path, text.startsWith("give") ? lifeField(entry) : "name"], text };
  const hasPart = part && !["units", "required"].includes(field);
  return { path: [...path, field, ...(hasPart ? [part] : [])], text };
}

const unescaped = (name) => name?.replace(/\\(.)/g, "$1");

// The path, the entry and the rest of a line that is about the defaults or an override.
function sharedPart(line, problem) {
  const [, ofDefaults] = line.match(/^defaults(?:\.|: )(.*)$/) ?? [];
  if (ofDefaults) return [["problem", "defaults"], problem.defaults, ofDefaults];
  const [, , name, rest] = line.match(/^overrides: (['"])(.*?)\1: (.*)$/) ?? [];
  const patterns = Object.keys(problem.overrides ?? {});
  const pattern = patterns.find((each) => each.trim() === unescaped(name)?.trim());
  return pattern && [["problem", "overrides", pattern], problem.overrides[pattern], rest];
}

const lifeField = (entry) =>
  form.lives.find((name) => isGiven(get(entry, [name]))) ?? "failure_rate";
