// Between the text in a cell and the value in the problem.

import { form } from "../state/form.js";
import { ID } from "../state/layout.js";
import { asText, isMapping } from "../state/paths.js";

export const rangeText = (count) =>
  isMapping(count) && Object.keys(count).every((key) => ["min", "max"].includes(key))
    ? `${count.min ?? ""}..${count.max ?? ""}`
    : asText(count);

export function rangeOf(text) {
  const range = text.match(/^(\d*)\s*\.\.\s*(\d*)$/) ?? text.match(/^(\d+)\s*(?:-|to)\s*(\d+)$/);
  return range ? { min: range[1] || undefined, max: range[2] || undefined } : text || undefined;
}

// An empty life only remembers which kind was chosen, so it is no part of the problem. Nor are
// a table's notes, or the page's identities.
export function problemOf(work) {
  const tidied = (entry) =>
    Object.fromEntries(
      Object.entries(entry)
        .filter(([name, value]) => value !== "" || !form.lives.includes(name))
        .filter(([name]) => name !== form.notes && name !== ID)
        .map(([name, value]) => [name, name === "options" && value ? value.map(tidied) : value]),
    );
  const { defaults, overrides, modules } = work.problem;
  const each = (mapping) =>
    Object.fromEntries(Object.entries(mapping).map(([key, entry]) => [key, tidied(entry)]));
  return {
    ...work.problem,
    ...(defaults && { defaults: tidied(defaults) }),
    ...(overrides && { overrides: each(overrides) }),
    modules: modules.map(tidied),
  };
}

// What imported tables had to say, for the report.
export function originOf({ problem, cautions, checked }) {
  const notes = problem.modules.flatMap((module) =>
    [module, ...(module.options ?? [])]
      .filter((entry) => entry[form.notes])
      .map((entry) => ({
        module: module.name,
        option: entry === module ? null : entry.name,
        cells: entry[form.notes],
      })),
  );
  const marked = checked.map((text) => `${text} (marked as checked on the page)`);
  return { notes, warnings: [...cautions, ...marked] };
}
