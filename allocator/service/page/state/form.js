// The schema's fields, as the server describes them.

export const form = await (await fetch("page/form")).json();

const FOREIGN = {
  reliability: ["availability", "max_unavailability"],
  availability: [
    ...["reliability", "unreliability", "max_unreliability", "max_failure_rate", "mission"],
    ...["coverage", "uncovered"],
  ],
};

export const measureOf = (problem) =>
  String(problem.measure).trim().toLowerCase() === "availability" ? "availability" : "reliability";

export const applies = (name, problem) => !FOREIGN[measureOf(problem)].includes(name);

export const moduleField = (name) => form.module.find((field) => field.name === name);

export const titleOf = (name) =>
  /^mt(bf|tr)$/.test(name) ? name.toUpperCase() : name.replaceAll("_", " ");
