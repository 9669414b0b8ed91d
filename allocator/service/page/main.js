// Ties the form to the server.

import { byId, html } from "./dom.js";
import * as editor from "./editor.js";
import { showResults } from "./results.js";

const TIME_LIMIT = 20;
let changes = 0;
let changesAtOpening = 0;
let queue = Promise.resolve();

async function post(route, body) {
  const token = byId("token").value.trim();
  const headers = {
    "Content-Type": "application/json",
    ...(token && { Authorization: `Bearer ${token}` }),
  };
  const reply = await fetch(route, { method: "POST", headers, body: JSON.stringify(body) }).catch(
    () => {
      throw new editor.InputError("The server does not answer. What you typed is still here.");
    },
  );
  if (reply.ok) return reply;
  if (reply.status === 401) {
    byId("token-field").hidden = false;
    byId("token").focus();
    throw new editor.InputError("This server needs its token. Enter it at the top, and try again.");
  }
  const refusal = await reply
    .json()
    .catch(() => ({ detail: `The server failed, with status ${reply.status}.` }));
  throw new editor.InputError(refusal.detail);
}

// One thing at a time, in the order asked.
function attempt(doing, work, showFault = editor.showFaults) {
  queue = queue.then(async () => {
    byId("busy").textContent = doing;
    byId("source-error").textContent = "";
    editor.clearFaults();
    await work().catch((error) => showFault(error.message));
    byId("busy").textContent = "";
  });
}

function changed() {
  changes += 1;
  if (byId("verdict").querySelector(".verdict")) byId("results").classList.add("stale");
}

function open({ problem, notes = [], is_table }) {
  if (is_table) editor.showModules(problem.modules);
  else editor.show(problem);
  byId("notes").textContent = notes.join("\n");
  changed();
  changesAtOpening = changes;
}

function read(name, blob) {
  const work = async () => {
    const address = await new Promise((resolve, reject) => {
      const reader = new FileReader();
      reader.onload = () => resolve(reader.result);
      reader.onerror = () => reject(reader.error);
      reader.readAsDataURL(blob);
    });
    const sheet = byId("sheet-field").hidden ? undefined : byId("sheet").value.trim() || undefined;
    const found = await (
      await post("page/read", { name, content: address.split(",")[1] ?? "", sheet })
    ).json();
    byId("example").value = "";
    byId("sheet-field").hidden = true;
    byId("file").value = ""; // so that choosing the same file again reads it again
    open({ ...found, notes: [`Read ${name || "the cells"}.`, ...found.notes] });
  };
  return attempt("Reading…", work, (text) => {
    byId("source-error").textContent = text.replace("with --sheet", "above");
    byId("sheet-field").hidden = !text.startsWith("sheet:");
    if (byId("sheet-field").hidden) byId("file").value = "";
  });
}

function download(name, blob) {
  const link = html("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

const asked = () => ({ problem: editor.problem(), time_limit: TIME_LIMIT });
const readCells = () => read("", new Blob([byId("paste").value]));
const readFile = () =>
  byId("file").files[0] && read(byId("file").files[0].name, byId("file").files[0]);
const on = (id, event, listener) => byId(id).addEventListener(event, listener);

function addResource() {
  editor.addResource(byId("resource").value.trim());
  byId("resource").value = "";
}

on(
  "problem",
  "input",
  (event) =>
    ["example", "file", "paste", "token", "sheet", "resource"].includes(event.target.id) ||
    changed(),
);
on("problem", "submit", (event) => {
  event.preventDefault();
  attempt("Solving…", async () => {
    const before = changes;
    showResults(await (await post("page/overview", asked())).json());
    if (changes !== before) changed();
    byId("verdict").scrollIntoView({ block: "nearest" });
  });
});
on("save-problem", "click", () =>
  attempt("", async () =>
    download("problem.json", new Blob([`${JSON.stringify(editor.problem(), null, 2)}\n`])),
  ),
);
on("save-report", "click", () =>
  attempt("Writing the report…", async () =>
    download("report.html", await (await post("v1/report", asked())).blob()),
  ),
);
on("file", "change", readFile);
on("read", "click", readCells);
on("paste", "paste", () => {
  byId("paste").select(); // new cells replace the old
  setTimeout(readCells);
});
on("add-module", "click", () => editor.addModule({}).focus());
on("add-resource", "click", addResource);
for (const [id, action] of [
  ["resource", addResource],
  ["sheet", readFile],
]) {
  on(id, "keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    action();
  });
}

editor.show({ modules: [{}] });
const examples = await (await fetch("page/examples")).json();
byId("example").append(
  ...examples.map((each, place) => html("option", { value: String(place) }, each.name)),
);
on("example", "change", () => {
  const problem = examples[byId("example").value];
  if (
    problem &&
    (changes === changesAtOpening || confirm("Replace your changes with this example?"))
  )
    open({ problem });
  else byId("example").value = "";
});
