// The import step: how each column of a table was read, to be changed before it is taken.

import { finishImport, importFrom, modeOf, piecesOf, readAgain } from "../actions/importing.js";
import { button, checkbox, html, listed, plural, select, tableHead } from "../dom.js";
import { nameOf } from "../edits/modules.js";
import { followReport } from "../edits/reports.js";
import { hasNoModules, takeTable } from "../edits/tables.js";
import { form, titleOf } from "../state/form.js";
import { work } from "../state/store.js";
import { show, view } from "../state/view.js";

const close = () => show({ importing: null });
const SCOPES = [
  ["each", "each"],
  ["total", "the line"],
];
const WORDS = { note: "a note, for the report", quantity: "quantity, all needed", "uses:": "a resource" };

export function importStep() {
  const { importing } = view;
  const modules = (importing?.table ?? importing?.report)?.modules;
  return html(
    "dialog",
    { id: "import", "aria-label": "Import a table", oncancel: close },
    importing && [
      html("h2", {}, `Import ${importing.source?.name || "a table"}`),
      !importing.source?.name && pasteBox(),
      importing.table && reading(importing),
      importing.report && hierarchy(importing.report),
      html(
        "div",
        { class: "bar end" },
        html("span", { class: "soft", role: "status" }, importing.isBusy && "Reading…"),
        html("span", { class: "spring" }),
        button("Cancel", close),
        button(modules ? `Import ${plural(modules.length, "module")}` : "Import", finishImport, {
          class: "primary",
          disabled: !isReady(importing),
        }),
      ),
    ],
  );
}

export function openOrCloseImport() {
  const dialog = document.getElementById("import");
  if (view.importing && !dialog.open) dialog.showModal();
  if (!view.importing && dialog.open) dialog.close();
}

const isReady = ({ table, report, isBusy }) =>
  !isBusy && Boolean(report || (table?.modules.length > 0 && !table.faults.length));

function hierarchy(report) {
  const { depth, levels, modules, notes, warnings } = report;
  const depths = Array.from({ length: Math.max(levels, depth) }, (_, place) => `${place + 1}`);
  const choices = depths.map((each) => [each, each]);
  const choose = (chosen) => readAgain({ depth: chosen });
  const effect = work.report
    ? followReport(structuredClone(work), report)
    : "It starts a new problem, with plain and TMR as the options of every module.";
  return html(
    "div",
    {},
    html(
      "label",
      { class: "inline" },
      "The modules are the instances at depth",
      select(choices, `${depth}`, choose, { "aria-label": "Depth" }),
    ),
    html("p", {}, listed(modules.map(nameOf), 20)),
    warnings.map((text) => html("p", { class: "warning" }, `Warning: ${text}`)),
    notes.map((text) => html("p", { class: "soft" }, text)),
    html("p", {}, effect),
  );
}

let timer;
const pasteBox = () =>
  html("textarea", {
    rows: 4,
    spellcheck: "false",
    "aria-label": "Cells from a spreadsheet, with their header row",
    placeholder: "Paste cells from a spreadsheet, with their header row",
    oninput({ target }) {
      clearTimeout(timer);
      show({ importing: { ...view.importing, source: undefined, isBusy: true } });
      timer = setTimeout(() => view.importing && importFrom("", new Blob([target.value])), 200);
    },
  });

const shown = (piece) => (piece.follow ? button(piece.words, piece.follow) : piece);

function reading(importing) {
  const { source, table } = importing;
  const lines = (kind, texts) =>
    texts.map((text) => html("p", { class: kind }, piecesOf(text).map(shown)));
  const titles = ["Column", "First cells", "Read as", "Unit"];
  const sheets = [["", "Choose…"], ...table.sheets.map((name) => [name, name])];
  const chooseSheet = (sheet) => readAgain({ sheet: sheet || null, columns: {}, rows: {} });
  const bySubsystem = (isOn) => readAgain({ by: isOn ? "subsystem" : null });
  return html(
    "div",
    {},
    table.sheets.length > 1 &&
      html(
        "label",
        { class: "inline" },
        "Sheet",
        select(sheets, source.sheet ?? table.sheet ?? "", chooseSheet),
      ),
    table.columns.length > 0 &&
      html(
        "div",
        { class: "scroll" },
        html(
          "table",
          { id: "columns" },
          tableHead(titles),
          html(
            "tbody",
            {},
            table.columns.map((each) => column(each, source)),
          ),
        ),
      ),
    html("div", { role: "alert" }, lines("fault", table.faults)),
    lines(
      "warning",
      table.warnings.map((text) => `Warning: ${text}`),
    ),
    lines(
      "soft",
      table.notes.filter((text) => !text.startsWith("Columns: ")),
    ),
    (source.by || table.modules.some((module) => module.subsystem)) &&
      html(
        "label",
        { class: "inline" },
        checkbox(source.by, bySubsystem),
        "One module for each subsystem",
      ),
    Object.keys({ ...source.columns, ...source.rows }).length > 0 &&
      button("Read the table afresh", () => readAgain({ columns: {}, rows: {} })),
    isReady(importing) && !hasNoModules(work.problem) && modes(importing),
  );
}

function column({ title, meaning, unit, samples, scope: given }, source) {
  const say = (said, inUnit, scope = given) => {
    const text = [said, inUnit && `(${inUnit})`, scope && `(${scope})`].filter(Boolean).join(" ");
    readAgain({ columns: { ...source.columns, [title]: text } });
  };
  const resource = meaning.match(/^uses:(.*)/s)?.[1];
  const kind = resource === undefined ? meaning : "uses:";
  const kinds = [...new Set(["note", "name", "uses:", "quantity", ...form.meanings, "level", kind])];
  const ownName = title.replace(/\s*[([].*/, "").toLowerCase();
  const choose = (chosen) => say(chosen === "uses:" ? chosen + ownName : chosen, "", "");
  const text = (value, label, change) =>
    html("input", {
      value,
      "aria-label": label,
      onchange: (event) => change(event.target.value.trim()),
    });
  const takesUnit = resource || unit || /rate|mt(bf|tr)|time|scale|age$|interval/.test(meaning);
  const hasQuantity =
    given === "total" || view.importing.table.columns.some((each) => each.meaning === "quantity");
  return html(
    "tr",
    { class: kind === "note" && "soft" },
    html("th", { scope: "row" }, title),
    html("td", { class: "soft" }, samples.join(" · ")),
    html(
      "td",
      {},
      select(
        kinds.map((name) => [name, WORDS[name] ?? titleOf(name)]),
        kind,
        choose,
        { "aria-label": `Read ${title} as` },
      ),
      resource && text(resource, `Resource in ${title}`, (name) => say(`uses:${name}`, unit)),
      takesUnit &&
        hasQuantity &&
        select(SCOPES, given || "each", (scope) => say(meaning, unit, scope), {
          "aria-label": `${title} is for`,
        }),
    ),
    html("td", {}, takesUnit && text(unit, `Unit of ${title}`, (typed) => say(meaning, typed))),
  );
}

function modes(importing) {
  const choice = (mode, title) =>
    html(
      "label",
      { class: "mode" },
      checkbox(
        modeOf(importing) === mode,
        () => show({ importing: { ...importing, chosenMode: mode } }),
        {
          type: "radio",
          name: "mode",
        },
      ),
      html(
        "span",
        {},
        html("b", {}, `${title}. `),
        takeTable(structuredClone(work), importing.table, mode),
      ),
    );
  return html(
    "fieldset",
    {},
    html("legend", {}, "The goal, the budgets and the structure stay as they are"),
    choice("update", "Update the modules by name"),
    choice("replace", "Replace all modules"),
  );
}
