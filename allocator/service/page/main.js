// Ties the form to the server.

import { byId, html } from "./dom.js";
import * as editor from "./editor.js";
import { showResults } from "./results.js";

const TIME_LIMIT = 20;
let changes = 0;
let working = false;

async function post(route, body) {
  const token = byId("token").value.trim();
  const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
  const reply = await fetch(route, { method: "POST", headers, body: JSON.stringify(body) }).catch(() => {
    throw new editor.InputError("The server does not answer. What you typed is still here.");
  });
  if (reply.ok) return reply;
  if (reply.status === 401) {
    byId("token-field").hidden = false;
    byId("token").focus();
    throw new editor.InputError("This server needs its token. Enter it at the top, and try again.");
  }
  const refusal = await reply.json().catch(() => ({ detail: `The server failed, with status ${reply.status}.` }));
  throw new editor.InputError(refusal.detail);
}

async function attempt(doing, work, showFault = editor.showFaults) {
  if (working) return;
  working = true;
  byId("busy").textContent = doing;
  byId("source-error").textContent = "";
  editor.clearFaults();
  try {
    await work();
  } catch (error) {
    showFault(error.message);
  } finally {
    working = false;
    byId("busy").textContent = "";
  }
}

function changed() {
  changes += 1;
  if (byId("verdict").querySelector(".verdict")) byId("results").classList.add("stale");
}

function open(problem, notes = []) {
  editor.show(problem);
  byId("notes").textContent = notes.join("\n");
  changed();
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
    const found = await (await post("page/read", { name, content: address.split(",")[1] ?? "", sheet })).json();
    byId("example").value = "";
    byId("sheet-field").hidden = true;
    byId("file").value = ""; // so that choosing the same file again reads it again
    open(found.problem, [`Read ${name || "the cells"}.`, ...found.notes]);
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
const readFile = () => byId("file").files[0] && read(byId("file").files[0].name, byId("file").files[0]);
const on = (id, event, listener) => byId(id).addEventListener(event, listener);

function addResource() {
  editor.addResource(byId("resource").value.trim());
  byId("resource").value = "";
}

on("problem", "input", (event) => ["paste", "token", "sheet", "resource"].includes(event.target.id) || changed());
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
  attempt("", async () => download("problem.json", new Blob([`${JSON.stringify(editor.problem(), null, 2)}\n`]))),
);
on("save-report", "click", () =>
  attempt("Writing the report…", async () => download("report.html", await (await post("v1/report", asked())).blob())),
);
on("file", "change", readFile);
on("read", "click", readCells);
on("paste", "paste", () => setTimeout(readCells));
on("add-module", "click", () => editor.addModule({}).focus());
on("add-resource", "click", addResource);
for (const [id, action] of [["resource", addResource], ["sheet", readFile]]) {
  on(id, "keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    action();
  });
}

editor.show({ modules: [{}] });
const examples = await (await fetch("page/examples")).json();
byId("example").append(...examples.map((each, place) => html("option", { value: String(place) }, each.name)));
on("example", "change", () => byId("example").value && open(examples[byId("example").value]));
