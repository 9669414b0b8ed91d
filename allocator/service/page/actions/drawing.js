// Keep the block diagram in step with the work.

import { problemOf } from "../edits/values.js";
import { ask } from "../server.js";
import { work } from "../state/store.js";
import { show, view } from "../state/view.js";
import { isStale, shownDesign } from "./solving.js";

const PAUSE = 300; // ms with no change before it is drawn again
let [timer, drawn, isDrawing] = [null, "", false];

export function drawSoon() {
  clearTimeout(timer);
  timer = setTimeout(draw, PAUSE);
}

// One request at a time, and none is aborted, as that would cost the server a worker.
async function draw() {
  const design = isStale() ? null : shownDesign();
  const body = { draft: problemOf(work), builds: design?.modules.map((module) => module.build) };
  const asked = JSON.stringify([body, view.token]);
  if (isDrawing || asked === drawn) return;
  [drawn, isDrawing] = [asked, true];
  const found = await ask("page/diagram", body).catch((error) => ({ fault: error.message }));
  isDrawing = false;
  show({ diagram: { ...found, isOfDesign: Boolean(design) } });
}
