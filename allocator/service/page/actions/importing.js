// Open an example, a file or pasted cells. A table or a report has an import step first.

import { nameOf, namesOf } from "../edits/modules.js";
import { followReport } from "../edits/reports.js";
import { unitOf } from "../edits/resources.js";
import { takeTable } from "../edits/tables.js";
import { problemOf } from "../edits/values.js";
import { ask } from "../server.js";
import { form } from "../state/form.js";
import { asMapping, asText } from "../state/paths.js";
import { showSolved } from "../state/solved.js";
import { blank, edit, work } from "../state/store.js";
import { show, view } from "../state/view.js";

export function openProblem(problem, said, more = {}) {
  edit((draft) => {
    const { seconds } = draft;
    Object.assign(draft, blank(), { problem: structuredClone(problem), seconds }, more);
    return said;
  });
  showSolved(null, {
    point: null,
    details: null,
    search: "",
    selected: new Set(),
    folded: new Set(),
  });
}

export async function importFrom(name, blob) {
  const address = await new Promise((resolve) => {
    const reader = new FileReader();
    reader.onloadend = () => resolve(reader.result ?? "");
    reader.readAsDataURL(blob);
  });
  const content = address.split(",")[1] ?? "";
  await read({ name, content, columns: {}, rows: {}, depth: work.report?.depth });
}

export const readAgain = (changes) => read({ ...view.importing.source, ...changes });

async function read(source) {
  const { problem } = work;
  const importing = { ...view.importing, source, isBusy: true };
  show({ importing });
  const { defaults, overrides } = problemOf(work);
  const found = await ask("page/read", {
    ...source,
    resources: Object.fromEntries(work.resources.map((name) => [name, unitOf(problem, name)])),
    limited: [...Object.keys(asMapping(problem.budgets)), asText(problem.minimize)].filter(Boolean),
    mission: asText(problem.mission) || null,
    shared: { defaults, overrides },
  }).catch((error) => ({ table: { faults: error.message.split("\n") } }));
  if (view.importing?.source !== source) return; // closed, or asked again meanwhile
  if (found.problem) {
    const said = [`Opened ${source.name || "the pasted problem"} in place of the last one.`];
    show({ importing: null });
    const report = found.awaited ?? null;
    return openProblem(found.problem, [...said, ...found.notes].join(" "), { report });
  }
  if (found.report) return show({ importing: { source, report: found.report } });
  const table = { columns: [], modules: [], notes: [], warnings: [], sheets: [], ...found.table };
  for (const kind of ["warnings", "faults"]) table[kind] = table[kind].map(inThePagesWords);
  const names = new Set(namesOf(problem));
  const mode = table.modules.some((module) => names.has(nameOf(module))) ? "update" : "replace";
  show({ importing: { source, table, mode, chosenMode: view.importing.chosenMode } });
}

// The reader words its advice for the command line. The flags that remain become buttons.
const inThePagesWords = (line) =>
  line
    .replace("with --sheet", "above")
    .replace(/--by( subsystem)?/, "“One module for each subsystem”");

const FLAG = /--(column|row|sheet) ('(?:[^']|'"'"')*'|"(?:[^"]|"")*"|[^\s;]+)/g;
const FLAGS = new RegExp(`${FLAG.source}(?: ${FLAG.source})*`, "g");

function unquoted(value) {
  if (value.startsWith("'")) return value.slice(1, -1).replaceAll(`'"'"'`, "'");
  return value.startsWith('"') ? value.slice(1, -1).replaceAll('""', '"') : value;
}

function flagOf([, kind, quoted]) {
  const value = unquoted(quoted);
  const [, name, meaning] = value.match(/(.*)=(.*)/s) ?? [];
  return { kind, value, name, meaning };
}

function wordsOf({ kind, value, name, meaning }) {
  if (kind === "sheet") return `sheet “${value}”`;
  return kind === "row" ? `row ${name}: ${meaning}` : `“${name}” read as “${meaning}”`;
}

// A message in pieces: its text, and for each run of flags, their words and how to follow them.
export function piecesOf(message) {
  const pieces = [];
  let done = 0;
  for (const run of message.matchAll(FLAGS)) {
    const flags = [...run[0].matchAll(FLAG)].map(flagOf);
    pieces.push(message.slice(done, run.index).replace(/ give $/, " choose "));
    pieces.push({ words: flags.map(wordsOf).join(", "), follow: () => follow(flags) });
    done = run.index + run[0].length;
  }
  return [...pieces, message.slice(done)];
}

function follow(flags) {
  const source = structuredClone(view.importing.source);
  for (const { kind, value, name, meaning } of flags) {
    if (kind === "sheet") source.sheet = value;
    else source[`${kind}s`][name] = meaning;
  }
  return read(source);
}

export const modeOf = ({ chosenMode, mode }) => chosenMode ?? mode;

export function finishImport() {
  const { importing } = view;
  show({ importing: null, search: "" });
  if (importing.report) return takeReport(importing.report);
  const inWords = (message) => piecesOf(message).map((piece) => piece.words ?? piece).join("");
  const table = { ...importing.table, warnings: importing.table.warnings.map(inWords) };
  edit((draft) => `Imported. ${takeTable(draft, table, modeOf(importing))}`);
}

// The first report starts a problem of its own, with the upset rates still to be given.
function takeReport(report) {
  if (work.report) return edit((draft) => followReport(draft, report));
  const { modules, depth, fields, warnings } = report;
  const problem = { ...fields, defaults: { failure_rate_per: "", ...fields.defaults }, modules };
  const said = `Opened the report in place of the last problem. ${form.rates_advice}`;
  openProblem(problem, said, { report: { depth }, cautions: warnings });
}
