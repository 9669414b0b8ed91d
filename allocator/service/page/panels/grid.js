// The grid of modules: search, selection, subsystems, the keyboard and pasting.

import { goTo } from "../actions/focus.js";
import { importFrom } from "../actions/importing.js";
import { button, checkbox, html, plural, select } from "../dom.js";
import { cellsOf, hasHeader, pasteCells } from "../edits/cells.js";
import { columnsOf } from "../edits/columns.js";
import { KINDS, makeGroup } from "../edits/groups.js";
import { freeFixedUnits } from "../edits/mine.js";
import { addModule, duplicateModules, nameOf, namesOf, removeModules } from "../edits/modules.js";
import { ID } from "../state/layout.js";
import { asText, put } from "../state/paths.js";
import { edit, work } from "../state/store.js";
import { show, view } from "../state/view.js";
import { headerOf, moduleRows } from "./rows.js";

const subsystemOf = (module) => asText(module?.subsystem).trim();

function matches(module) {
  const words = [module, ...(module.options ?? [])].map(nameOf).concat(subsystemOf(module));
  return words.join("\n").toLowerCase().includes(view.search.trim().toLowerCase());
}

export function setSelected(names, isOn) {
  for (const name of names) view.selected[isOn ? "add" : "delete"](name);
  show();
}

const selectAll = (modules, label) =>
  checkbox(
    modules.length > 0 && modules.every((module) => view.selected.has(nameOf(module))),
    (isOn) => setSelected(modules.map(nameOf), isOn),
    { "aria-label": label },
  );

export function grid() {
  const { modules } = work.problem;
  const columns = columnsOf(work);
  const found = modules.filter(matches);
  const numbers = new Map(modules.map((module, number) => [module, number]));
  const longest = modules.reduce((most, module) => Math.max(most, nameOf(module).length), 0);
  const hasSubsystems = modules.some(subsystemOf);
  const body = (module, place) =>
    html(
      "tbody",
      { key: module[ID] },
      hasSubsystems &&
        (!place || subsystemOf(module) !== subsystemOf(found[place - 1])) &&
        heading(subsystemOf(module), found),
      !view.folded.has(subsystemOf(module)) &&
        moduleRows(["problem", "modules", numbers.get(module)], columns),
    );
  const titles = [...headerOf(columns), ...(work.compare ? ["my design"] : []), "more"];
  return html(
    "section",
    { "aria-label": "Modules" },
    html(
      "div",
      { class: "bar" },
      html("h2", {}, "Modules"),
      html(
        "span",
        { class: "soft" },
        view.search ? `${found.length} of ${modules.length}` : modules.length,
      ),
      html("span", { class: "spring" }),
      html("input", {
        type: "search",
        "aria-label": "Search the modules",
        placeholder: "Search",
        value: view.search,
        oninput: (event) => show({ search: event.target.value }),
      }),
    ),
    selection(),
    html(
      "div",
      { class: "grid" },
      html(
        "table",
        { id: "modules", style: `--longest-name: ${longest}ch`, onkeydown: move, onpaste: paste },
        html(
          "thead",
          {},
          html(
            "tr",
            {},
            html("th", {}, selectAll(found, "Select all modules")),
            titles.map((title) => html("th", { scope: "col" }, title)),
          ),
        ),
        found.slice(0, view.mostRows).map(body),
      ),
    ),
    html(
      "div",
      { class: "bar" },
      button("Add a module", add),
      found.length > view.mostRows &&
        button(`Show more: ${found.length - view.mostRows} are left`, () =>
          show({ mostRows: 2 * view.mostRows }),
        ),
      html("span", { class: "spring" }),
      comparison(),
    ),
    html(
      "p",
      { class: "soft" },
      "Give lives with their units: 1500 FIT, 12 years. Counts are a number or a range: 3, 2..5, ..4. " +
        "Cells from a spreadsheet can be pasted into any cell.",
    ),
  );
}

function add() {
  edit(addModule);
  goTo(["problem", "modules", work.problem.modules.length - 1, "name"]);
}

function heading(subsystem, modules) {
  const members = modules.filter((module) => subsystemOf(module) === subsystem);
  const [title, isFolded] = [subsystem || "No subsystem", view.folded.has(subsystem)];
  const fold = () => {
    view.folded[isFolded ? "delete" : "add"](subsystem);
    show();
  };
  return html(
    "tr",
    { class: "subsystem" },
    html("td", {}, selectAll(members, `Select the subsystem ${title}`)),
    html(
      "th",
      { colspan: 99, scope: "rowgroup" },
      button(title, fold, { class: "quiet fold", "aria-expanded": String(!isFolded) }),
      html("span", { class: "soft" }, plural(members.length, "module")),
    ),
  );
}

function selection() {
  const names = new Set(namesOf(work.problem).filter((name) => view.selected.has(name)));
  const apply = (change) => edit((draft) => change(draft, names)) && show({ selected: new Set() });
  const action = (text, change, least = 1) =>
    button(text, () => apply(change), { disabled: names.size < least });
  const group = (kind, text) => action(text, (draft) => makeGroup(draft, names, kind), 2);
  const label = (event) => {
    event.preventDefault();
    const [input] = event.target.elements;
    apply(({ problem }) => {
      for (const module of problem.modules.filter((each) => names.has(nameOf(each))))
        put(module, ["subsystem"], input.value.trim() || undefined);
    });
    input.value = "";
  };
  return html(
    "div",
    { class: "bar selection", role: "group", "aria-label": "With the selected modules" },
    html("span", { class: "soft" }, `${names.size} selected`),
    group("series", "In series"),
    group("parallel", "In parallel"),
    group("of", KINDS.of),
    action("Duplicate", duplicateModules),
    action("Remove", removeModules),
    html(
      "form",
      { onsubmit: label },
      html("input", {
        "aria-label": "Their subsystem",
        placeholder: "Subsystem",
        disabled: !names.size,
      }),
      html("button", { disabled: !names.size }, "Set"),
    ),
  );
}

function comparison() {
  const choices = [
    ["", "the design with no spares"],
    ["mine", "my design"],
    ["fixed", "the fixed units, and free them"],
  ];
  const choose = (choice) =>
    edit(choice === "fixed" ? freeFixedUnits : (draft) => (draft.compare = Boolean(choice)));
  return html(
    "label",
    { class: "inline" },
    "Compare with",
    select(choices, work.compare ? "mine" : "", choose, { "aria-label": "Compare with" }),
  );
}

const rowsInSight = () => [...document.querySelectorAll("#modules tr[data-row]")];

// Enter and the arrow keys go up and down a column, as in a spreadsheet.
function move(event) {
  const step = { ArrowUp: -1, ArrowDown: 1, Enter: event.shiftKey ? -1 : 1 }[event.key];
  if (!step || event.ctrlKey || event.metaKey || !event.target.matches("input")) return;
  const cell = event.target.closest("tr[data-row] > td");
  if (!cell) return;
  event.preventDefault();
  const rows = rowsInSight();
  const place = rows.indexOf(cell.parentNode);
  const onward = step > 0 ? rows.slice(place + 1) : rows.slice(0, place).reverse();
  const next = onward.map((row) => row.cells[cell.cellIndex].querySelector("input")).find(Boolean);
  event.target.blur();
  (next ?? event.target).focus();
  next?.select();
}

function paste(event) {
  const text = event.clipboardData.getData("text/plain");
  const [rows, cell] = [cellsOf(text), event.target.closest("td[data-column]")];
  if (rows.flat().length < 2 || !cell) return;
  event.preventDefault();
  if (hasHeader(rows)) return void importFrom("", new Blob([text]));
  const inSight = rowsInSight();
  const paths = inSight
    .slice(inSight.indexOf(cell.parentNode))
    .map((row) => JSON.parse(row.dataset.row));
  const mayAdd = !view.search && !view.folded.size && work.problem.modules.length <= view.mostRows;
  edit((draft) => pasteCells(draft, paths, Number(cell.dataset.column), rows, mayAdd));
}
