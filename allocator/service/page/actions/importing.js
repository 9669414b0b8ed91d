// Open an example, a file or pasted cells. A table goes through the import step first.

import { nameOf, namesOf } from "../edits/modules.js";
import { unitOf } from "../edits/resources.js";
import { takeTable } from "../edits/tables.js";
import { ask } from "../server.js";
import { asMapping, asText } from "../state/paths.js";
import { showSolved } from "../state/solved.js";
import { blank, edit, work } from "../state/store.js";
import { show, view } from "../state/view.js";

export function openProblem(problem, said) {
  edit((draft) => {
    Object.assign(draft, blank(), { problem: structuredClone(problem), seconds: draft.seconds });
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
  await read({ name, content: address.split(",")[1] ?? "", columns: {} });
}

export const readAgain = (changes) => read({ ...view.importing.source, ...changes });

async function read(source) {
  const { problem } = work;
  const importing = { ...view.importing, source, isBusy: true };
  show({ importing });
  const found = await ask("page/read", {
    ...source,
    resources: Object.fromEntries(work.resources.map((name) => [name, unitOf(problem, name)])),
    limited: [...Object.keys(asMapping(problem.budgets)), asText(problem.minimize)].filter(Boolean),
    mission: asText(problem.mission) || null,
  }).catch((error) => ({ table: { faults: error.message.split("\n") } }));
  if (view.importing?.source !== source) return; // closed, or asked again meanwhile
  if (found.problem) {
    const said = [`Opened ${source.name || "the pasted problem"} in place of the last one.`];
    show({ importing: null });
    return openProblem(found.problem, [...said, ...found.notes].join(" "));
  }
  const table = { columns: [], modules: [], notes: [], warnings: [], sheets: [], ...found.table };
  for (const kind of ["warnings", "faults"]) table[kind] = table[kind].map(withoutFlags);
  const names = new Set(namesOf(problem));
  const mode = table.modules.some((module) => names.has(nameOf(module))) ? "update" : "replace";
  show({ importing: { source, table, mode, chosenMode: view.importing.chosenMode } });
}

// The reader words its advice for the command line.
const withoutFlags = (line) =>
  line
    .replace(/--column (?:'(.+?)=(.+?)'|"(.+?)=(.+?)"|(\S+?)=([\w.:]*\w))/g, (_, ...parts) => {
      const [title, meaning] = parts.slice(0, 6).filter(Boolean);
      return `“${title}” read as “${meaning}”`;
    })
    .replace("with --sheet", "above")
    .replace(/--by( subsystem)?/, "“One module for each subsystem”");

export const modeOf = ({ chosenMode, mode }) => chosenMode ?? mode;

export function finishImport() {
  const { importing } = view;
  show({ importing: null, search: "" });
  edit((draft) => `Imported. ${takeTable(draft, importing.table, modeOf(importing))}`);
}
