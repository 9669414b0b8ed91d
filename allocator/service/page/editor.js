// The form is the only copy of the problem. Values stay as typed; the server reads and checks them.

import { byId, html } from "./dom.js";

const LIVES = {
  reliability: "reliability",
  unreliability: "unreliability",
  failure_rate: "failure rate",
  mtbf: "MTBF",
  availability: "availability",
};
const SCHEMES = ["hot", "cold", "warm"];
const TOP = ["name", "target", "max_unreliability", "mission"];

let resources = [];
let rows = [];

// A fault that the page finds itself, worded like the server's.
export class InputError extends Error {}

const isPlain = (value) => ["string", "number"].includes(typeof value);
const isMapping = (value) => value !== null && typeof value === "object" && !Array.isArray(value);
const asJson = (fields, indent) =>
  Object.keys(fields).length ? JSON.stringify(fields, null, indent) : "";

// Takes a field out of `fields` as text, if an input can hold it. What is left is shown as JSON.
function take(fields, name, text = (value) => (isPlain(value) ? String(value) : undefined)) {
  const shown = fields[name] === undefined || fields[name] === null ? "" : text(fields[name]);
  if (shown !== undefined) delete fields[name];
  return shown ?? "";
}

function countText(count) {
  if (isPlain(count)) return String(count);
  const isRange =
    isMapping(count) && Object.keys(count).every((key) => ["min", "max"].includes(key));
  return isRange ? `${count.min ?? ""}..${count.max ?? ""}` : undefined;
}

function countOf(text) {
  const range = text.match(/^(\d*)\s*(?:\.\.|-|to)\s*(\d+)$/) ?? text.match(/^(\d*)\s*\.\.()$/);
  if (!range || text.startsWith("-")) return text;
  return { min: range[1] || undefined, max: range[2] || undefined };
}

function fromJson(input) {
  try {
    // Numbers with more digits than JavaScript holds are kept as text.
    const exact = input.value.replace(/"(?:[^"\\]|\\.)*"|-?[\d.]{16,}(?:e[+-]?\d+)?/gi, (token) =>
      token[0] === '"' ? token : `"${token}"`,
    );
    const fields = JSON.parse(exact.trim() || "{}");
    if (isMapping(fields)) return fields;
  } catch {}
  mark(input, 'must be JSON fields, such as {"coverage": 0.99}');
  throw new InputError("");
}

const amountsOf = (fields, name) =>
  new Map(Object.entries(isMapping(fields[name]) ? fields[name] : {}));

export function show(problem) {
  const top = { ...problem };
  const modules = top.modules;
  const budgets = amountsOf(top, "budgets");
  const named = (each) =>
    ["uses", "uses_per_active", "uses_per_spare", "uses_per_crosspoint"].flatMap((name) => [
      ...amountsOf(each ?? {}, name).keys(),
    ]);
  const used = modules.flatMap((module) => [module, module.options].flat()).flatMap(named);
  const [minimize, maximize] = [take(top, "minimize"), take(top, "maximize")];
  for (const name of TOP) byId(name).value = take(top, name);
  byId("max_unreliability-field").hidden = !byId("max_unreliability").value;
  delete top.modules;
  delete top.version;
  if (isMapping(top.budgets)) delete top.budgets;
  if (problem.version !== undefined && String(problem.version) !== "1")
    top.version = problem.version;
  byId("rest").value = asJson(top, 1);
  byId("more").open = Boolean(byId("rest").value);

  [resources, rows] = [[], []];
  const titles = [
    "module",
    "life, given as",
    "value",
    "required",
    "units",
    "scheme",
    "other fields",
    "",
  ];
  byId("modules").replaceChildren(
    html(
      "thead",
      {},
      html(
        "tr",
        {},
        titles.map((title) => html("th", {}, title)),
      ),
    ),
    html("tbody"),
  );
  byId("budgets").replaceChildren();
  const longRun = String(top.measure).trim().toLowerCase() === "availability";
  const measure = longRun ? "availability" : "reliability";
  byId("measure").textContent = measure;
  byId("objective").replaceChildren(
    html("option", { value: "maximize " }, longRun ? "most available" : "most reliable"),
    html("option", { value: "maximize capacity" }, "most capacity"),
  );
  for (const name of [...used, ...budgets.keys(), minimize]) addResource(name, budgets.get(name));
  if (maximize && ![measure, "capacity"].includes(maximize)) {
    byId("objective").append(html("option", { value: `maximize ${maximize}` }, maximize));
  }
  byId("objective").value = minimize
    ? `minimize ${minimize}`
    : `maximize ${maximize === measure ? "" : maximize}`;
  if (minimize && maximize) byId("rest").value = asJson({ ...top, maximize }, 1);
  modules.forEach(addModule);
  clearFaults();
}

// A table has no goal of its own, so the one that was typed stays, as far as it applies.
export function showModules(modules) {
  const goal = Object.fromEntries(TOP.map((name) => [name, typed(byId(name))]));
  const budgets = new Map(resources.map(({ name, budget }) => [name, budget.value]));
  const objective = byId("objective").value;
  show({ ...goal, modules });
  for (const { name, budget } of resources) budget.value = budgets.get(name) ?? "";
  if ([...byId("objective").options].some((each) => each.value === objective))
    byId("objective").value = objective;
}

export function addResource(name, budget) {
  if (!name || resources.some((each) => each.name === name)) return;
  const input = html("input", { class: "short", placeholder: "no limit", value: budget ?? "" });
  resources.push({ name, budget: input });
  byId("budgets").append(html("label", {}, `Budget for ${name}`, input));
  byId("objective").append(html("option", { value: `minimize ${name}` }, `least ${name}`));
  const header = byId("modules").tHead.rows[0];
  header.insertBefore(html("th", {}, name), header.cells[header.cells.length - 2]);
  for (const row of rows) addUse(row, name, "");
}

function addUse(row, name, amount) {
  const input = html("input", {
    value: amount,
    placeholder: "0",
    "aria-label": `${name} per unit`,
  });
  row.uses.set(name, input);
  row.line.insertBefore(html("td", {}, input), row.other.parentNode);
}

export function addModule(module) {
  const fields = { ...module };
  const input = (label, value, more) => html("input", { value, "aria-label": label, ...more });
  const select = (label, choices, chosen) =>
    html(
      "select",
      { "aria-label": label },
      choices.map(([value, text]) => html("option", { value, selected: value === chosen }, text)),
    );
  const life = Object.keys(LIVES).find((name) => isPlain(fields[name])) ?? "reliability";
  const scheme = take(fields, "scheme", (value) =>
    SCHEMES.find((each) => each === String(value).toLowerCase()),
  );
  const uses = amountsOf(fields, "uses");
  if (isMapping(fields.uses)) delete fields.uses;
  const row = {
    name: input("name", take(fields, "name"), { class: "wide" }),
    kind: select("life, given as", Object.entries(LIVES), life),
    life: input("value of the life", take(fields, life), { class: "medium" }),
    required: input("required", take(fields, "required", countText), { placeholder: "1" }),
    units: input("units", take(fields, "units", countText), { placeholder: "any" }),
    scheme: select(
      "scheme",
      SCHEMES.map((each) => [each, each]),
      scheme,
    ),
    other: html(
      "textarea",
      { rows: 1, class: "medium", spellcheck: "false", "aria-label": "other fields, as JSON" },
      asJson(fields),
    ),
  };
  const remove = () => {
    rows = rows.filter((each) => each !== row);
    row.line.remove();
    row.faults.remove();
    byId("add-module").focus();
    byId("problem").dispatchEvent(new Event("input"));
  };
  const button = html(
    "button",
    { type: "button", "aria-label": "Remove this module", onclick: remove },
    "×",
  );
  row.line = html(
    "tr",
    {},
    [...Object.values(row), button].map((each) => html("td", {}, each)),
  );
  row.faults = html("tr", { hidden: true }, html("td", { colspan: 99 }));
  row.uses = new Map();
  for (const { name } of resources) addUse(row, name, uses.get(name) ?? "");
  rows.push(row);
  byId("modules").tBodies[0].append(row.line, row.faults);
  return row.name;
}

const typed = (input) => input.value.trim() || undefined;

function amounts(inputs) {
  const given = inputs
    .filter(([, input]) => typed(input))
    .map(([name, input]) => [name, typed(input)]);
  return given.length ? Object.fromEntries(given) : undefined;
}

function merged(fields, jsonInput) {
  const others = fromJson(jsonInput);
  const twice = Object.keys(others).find((name) => fields[name] !== undefined);
  if (twice) {
    mark(jsonInput, `${twice}: is given twice`);
    throw new InputError("");
  }
  return { ...fields, ...others };
}

export function problem() {
  const [, sense, goal] = byId("objective").value.match(/^(\w+) (.*)$/s);
  const modules = rows.map((row) =>
    merged(
      {
        name: row.name.value,
        [row.kind.value]: typed(row.life),
        required: typed(row.required) && countOf(typed(row.required)),
        units: typed(row.units) && countOf(typed(row.units)),
        scheme: row.scheme.value === "hot" ? undefined : row.scheme.value,
        uses: amounts([...row.uses]),
      },
      row.other,
    ),
  );
  const top = Object.fromEntries(TOP.map((name) => [name, typed(byId(name))]));
  const budgets = amounts(resources.map(({ name, budget }) => [name, budget]));
  return merged({ ...top, [sense]: goal || undefined, budgets, modules }, byId("rest"));
}

export function clearFaults() {
  for (const each of document.querySelectorAll(".fault")) each.remove();
  for (const each of document.querySelectorAll("[aria-invalid]")) {
    each.removeAttribute("aria-invalid");
    each.removeAttribute("aria-describedby");
  }
  for (const row of rows) row.faults.hidden = true;
  byId("general-error").textContent = "";
}

function mark(input, text) {
  const id = `fault-${document.querySelectorAll(".fault").length}`;
  const message = html("p", { class: "error fault", id }, text);
  const row = rows.find((each) => each.line.contains(input));
  if (row) row.faults.hidden = false;
  if (input.id === "rest") byId("more").open = true;
  (row ? row.faults.cells[0] : input.parentNode).append(message);
  input.setAttribute("aria-invalid", "true");
  input.setAttribute("aria-describedby", id);
}

// Each line of a refusal starts with its place, such as: module 'pump': uses.mass: ...
export function showFaults(detail) {
  const general = [];
  for (const line of detail.split("\n").filter(Boolean)) {
    const [input, text] = placeOf(line);
    if (input) mark(input, text);
    else general.push(line);
  }
  byId("general-error").textContent = general.join("\n");
  document.querySelector("[aria-invalid]")?.focus();
}

function placeOf(line) {
  const inModule = line.match(/^module (?:number (\d+)|(['"])(.*?)\2): (.*)$/);
  if (line.includes("needs the problem's mission time"))
    return [byId("mission"), "Rates and times need a mission, such as 7 years."];
  if (inModule) {
    const [, number, , name, text] = inModule;
    const unescaped = name?.replace(/\\(.)/g, "$1");
    const row = number
      ? rows[number - 1]
      : rows.findLast((each) => each.name.value.trim() === unescaped);
    if (!row) return [];
    const field = text.match(/^\w*/)[0];
    const use = [...row.uses].find(([resource]) => text.startsWith(`uses.${resource}:`));
    const plain = ["name", "required", "units", "scheme"].includes(field) && row[field];
    const life = (Object.hasOwn(LIVES, field) || field === "give") && row.life;
    return [use?.[1] || plain || life || row.other, text];
  }
  const budget = resources.find(
    ({ name }) =>
      line.startsWith(`budgets.${name}:`) || line.startsWith(`budgets: no module uses '${name}'`),
  );
  if (budget) return [budget.budget, line];
  if (line.startsWith("minimize: needs a target")) return [byId("target"), line];
  const field = line.match(/^\w*/)[0];
  const id =
    { minimize: "objective", maximize: "objective", structure: "rest", unknown: "rest" }[field] ??
    field;
  return [...TOP, "objective", "rest"].includes(id) ? [byId(id), line] : [];
}
