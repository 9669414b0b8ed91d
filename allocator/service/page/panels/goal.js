// The goal, and the resources with their units and budgets.

import { solve } from "../actions/solving.js";
import { button, checkbox, html, select } from "../dom.js";
import { addResource, removeResource, renameResource, setPowered } from "../edits/resources.js";
import { form, measureOf } from "../state/form.js";
import { countsOf, poweredOf, resourceId } from "../state/layout.js";
import { asText, isGiven, put } from "../state/paths.js";
import { edit, work } from "../state/store.js";
import {
  faultNote,
  isOffered,
  labelled,
  nameInput,
  placed,
  textInput,
  unknownFields,
} from "./controls.js";

const APART = [
  "name",
  "measure",
  "mission",
  "target",
  "minimize",
  "maximize",
  "budgets",
  "powered",
  "resource_units",
];

const TITLES = { rate_factor: "factor on all rates" }; // apart from a module's own

function solveOnEnter({ key, target, ctrlKey, metaKey }) {
  if (key === "Enter" && target.matches("input[data-path]") && !ctrlKey && !metaKey) solve();
}

const field = (name, title, placeholder) => {
  const found = form.problem.find((each) => each.name === name);
  return labelled(
    { ...found, help: "" },
    ["problem", name],
    { placeholder, title: found.help },
    title,
  );
};

export function goal() {
  const { problem } = work;
  const others = form.problem.filter(
    ({ name }) => !APART.includes(name) && isOffered(["problem", name]),
  );
  const seconds = { name: "seconds", shape: "text", help: "Then the best design so far is shown" };
  return html(
    "section",
    { "aria-label": "Goal", onkeydown: solveOnEnter },
    html("h2", {}, "Goal"),
    html(
      "div",
      { class: "fields" },
      field("name", "Name"),
      measure(),
      objective(),
      field("target", `Target ${measureOf(problem)}`, "none"),
      isOffered(["problem", "mission"]) && field("mission", "Mission", "such as 7 years"),
    ),
    resources(),
    html(
      "details",
      { open: others.some(({ name }) => isGiven(problem[name])) },
      html("summary", {}, "More of the goal"),
      html(
        "div",
        { class: "fields" },
        others.map((each) => labelled(each, ["problem", each.name], {}, TITLES[each.name])),
        labelled(seconds, ["seconds"], {}, "Time limit in seconds"),
      ),
    ),
    unknownFields(["problem"], form.known.problem),
  );
}

function measure() {
  const { choices } = form.problem.find((each) => each.name === "measure");
  const given = asText(work.problem.measure).trim().toLowerCase() || choices[0];
  const choose = (name) =>
    edit(({ problem }) => {
      if (choices.includes(problem.maximize)) delete problem.maximize;
      problem.measure = name;
    });
  const words = [...new Set([...choices, given])].map((each) => [each, each]);
  const attributes = { "aria-label": "Measure", ...placed(["problem", "measure"]) };
  return html(
    "label",
    { class: "field" },
    html("span", {}, "Measure"),
    select(words, given, choose, attributes),
  );
}

function objective() {
  const { problem } = work;
  const [least, most] = [asText(problem.minimize), asText(problem.maximize)];
  const usual = measureOf(problem);
  const value = least ? `minimize ${least}` : `maximize ${most === usual ? "" : most}`;
  const choices = new Map([
    ["maximize ", usual === "availability" ? "most available" : "most reliable"],
    ...work.resources.map((name) => [`minimize ${name}`, `least ${name}`]),
    ...countsOf(work).map((name) => [`minimize ${name}`, `fewest ${name}`]),
    ["maximize capacity", "most capacity"],
  ]);
  if (!choices.has(value)) choices.set(value, `most ${most}`);
  const choose = (chosen) =>
    edit((draft) => {
      const [, sense, what] = chosen.match(/^(\w+) (.*)$/s);
      for (const name of ["minimize", "maximize"]) delete draft.problem[name];
      if (what) draft.problem[sense] = what;
    });
  const path = ["problem", least ? "minimize" : "maximize"];
  return html(
    "label",
    { class: "field" },
    html("span", {}, "Objective"),
    select([...choices], value, choose, { "aria-label": "Objective", ...placed(path) }),
    faultNote(path),
  );
}

function resources() {
  const names = work.resources;
  const add = (event) => {
    event.preventDefault();
    const [input] = event.target.elements;
    if (edit((draft) => addResource(draft, input.value.trim()))) input.value = "";
  };
  const titles = ["Resource", "Unit", "Budget", "Only if powered"].map((title) =>
    html("th", { scope: "col" }, title),
  );
  return html(
    "div",
    { class: "resources" },
    names.length > 0 &&
      html(
        "table",
        {},
        html("thead", {}, html("tr", {}, titles)),
        html("tbody", {}, names.map(resource)),
      ),
    countsOf(work).map(countBudget),
    html(
      "form",
      { onsubmit: add },
      html("input", { "aria-label": "New resource", placeholder: "such as mass" }),
      html("button", {}, "Add a resource"),
    ),
    names.length > 0 && sparesDrawAll(),
  );
}

const countBudget = (name) =>
  labelled(
    { name, shape: "text" },
    ["problem", "budgets", name],
    { placeholder: "no limit" },
    `Budget for ${name}`,
  );

// An empty `powered`, which settles the warning that spares are charged for power.
function sparesDrawAll() {
  const path = ["problem", "powered"];
  const toggle = (on) => edit((draft) => put(draft, path, on ? [] : undefined));
  const isOn = isGiven(work.problem.powered) && !poweredOf(work.problem).length;
  return html(
    "label",
    { key: "powered", class: "mode" },
    checkbox(isOn, toggle, placed(path)),
    "Cold and warm spares draw every resource while they wait",
    faultNote(path),
  );
}

function resource(name) {
  const budget = ["problem", "budgets", name];
  const cells = [
    nameInput(name, (draft, text) => renameResource(draft, name, text), {
      "aria-label": `Name of the resource ${name}`,
    }),
    textInput(["problem", "resource_units", name], {
      "aria-label": `Unit of ${name}`,
      class: "unit",
    }),
    textInput(budget, { "aria-label": `Budget for ${name}`, placeholder: "no limit" }),
    checkbox(
      poweredOf(work.problem).includes(name),
      (on) => edit((draft) => setPowered(draft, name, on)),
      { "aria-label": `Only powered units draw ${name}` },
    ),
    [
      button("×", () => edit((draft) => removeResource(draft, name)), {
        class: "quiet",
        "aria-label": `Remove the resource ${name}`,
      }),
      faultNote(budget),
    ],
  ];
  return html(
    "tr",
    { key: resourceId(work, name) },
    cells.map((cell) => html("td", {}, cell)),
  );
}
