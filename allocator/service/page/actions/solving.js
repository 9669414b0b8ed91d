// Solve, look at a point of the frontier, and download.

import { listed } from "../dom.js";
import { adopt, baselineOf } from "../edits/mine.js";
import { originOf, problemOf } from "../edits/values.js";
import { ask } from "../server.js";
import { showSolved } from "../state/solved.js";
import { edit, work } from "../state/store.js";
import { show, view } from "../state/view.js";
import { refuse, runJob } from "./jobs.js";

const question = () => ({ problem: problemOf(work), baseline: baselineOf(work) });
const search = () => ({
  ...question(),
  time_limit: work.seconds || null,
  from_report: Boolean(work.report),
});

export const isStale = () => JSON.stringify(view.solved?.asked) !== JSON.stringify(question());
export const shownDesign = () => view.point?.design ?? view.solved?.found.design;

export async function solve() {
  document.activeElement?.dispatchEvent(new Event("change")); // commits a name that is being typed
  const asked = question();
  const found = await runJob("Solving", "page/overview", search(), (reply) => reply.json());
  if (!found) return;
  showSolved({ asked, found }, { point: null, details: null });
  document.getElementById("verdict").scrollIntoView({ block: "nearest" });
  if (found.has_trade_off) await addTradeOff(view.solved);
}

const choiceOf = ({ units, required, option, mix }) => ({ units, required, option, mix });

async function addTradeOff({ asked, found }) {
  const body = { ...asked, design: found.design?.modules.map(({ build }) => choiceOf(build)) };
  const read = (reply) => reply.json();
  const traded = await runJob("Working out the trade-off", "page/trade-off", body, read);
  found.frontier = traded?.frontier;
  showSolved(view.solved);
}

let isFetchingPoint = false;

// While one point's figures are on their way, the arrow keys may pass over others.
export async function choosePoint(number) {
  show({ point: { ...view.point, number } });
  if (isFetchingPoint) return;
  isFetchingPoint = true;
  try {
    while (view.point && view.point.shown !== view.point.number) {
      const [{ number }, { solved }] = [view.point, view];
      const { points, builds } = solved.found.frontier;
      const design = points[number].builds.map((place) => choiceOf(builds[place]));
      const found = await ask("page/point", { ...solved.asked, design });
      if (view.point && view.solved === solved)
        show({ point: { ...view.point, ...found, shown: number } });
    }
  } catch (error) {
    show({ point: null });
    refuse(error.message);
  } finally {
    isFetchingPoint = false;
  }
}

export const adoptShown = () =>
  edit((draft) =>
    adopt(
      draft,
      shownDesign().modules.map((module) => module.build),
    ),
  );

export function saveProblem() {
  download("problem.json", new Blob([`${JSON.stringify(problemOf(work), null, 2)}\n`]));
  const { notes, warnings } = originOf(work);
  const titles = new Set(notes.flatMap(({ cells }) => Object.keys(cells)));
  const lost = [...titles, ...(warnings.length ? ["the table's warnings"] : [])];
  const text = `Not in the problem file, but kept here and in the report: ${listed(lost)}.`;
  if (lost.length) show({ notice: { text } });
}

export function saveDesign() {
  const modules = shownDesign().modules.map(({ build: { scheme, ...choice } }) => choice);
  download("design.json", new Blob([`${JSON.stringify({ modules }, null, 2)}\n`]));
}

export async function saveReport() {
  const body = { ...search(), ...originOf(work) };
  const page = await runJob("Writing the report", "page/report", body, (reply) => reply.blob());
  if (page) download("report.html", page);
}

function download(name, blob) {
  const link = document.createElement("a");
  Object.assign(link, { href: URL.createObjectURL(blob), download: name }).click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
