// The schema's fields, as the server describes them.

import { isGiven } from "./paths.js";

export const form = await (await fetch("page/form")).json();

const FOREIGN = {
  reliability: ["availability", "max_unavailability"],
  availability: [
    ...["reliability", "unreliability", "max_unreliability", "mission"],
    ...["coverage", "uncovered", "switch", "voter"],
  ],
};

export const measureOf = (problem) =>
  String(problem.measure).trim().toLowerCase() === "availability" ? "availability" : "reliability";

// A field of the other measure is offered only while it holds something.
export const applies = (name, entry, problem) =>
  isGiven(entry[name]) || !FOREIGN[measureOf(problem)].includes(name);

export const moduleField = (name) => form.module.find((field) => field.name === name);

export const titleOf = (name) =>
  /^mt(bf|tr)$/.test(name) ? name.toUpperCase() : name.replaceAll("_", " ");
