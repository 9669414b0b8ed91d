// Draws the panels whenever the work or the view changes, and holds the keyboard's shortcuts.

import { drawSoon } from "./actions/drawing.js";
import { solve } from "./actions/solving.js";
import { html, patch } from "./dom.js";
import { details } from "./panels/details.js";
import { goal } from "./panels/goal.js";
import { grid } from "./panels/grid.js";
import { importStep, openOrCloseImport } from "./panels/import.js";
import { fillPicture } from "./panels/picture.js";
import { result } from "./panels/result.js";
import { shared } from "./panels/shared.js";
import { structure } from "./panels/structure.js";
import { messages, toolbar } from "./panels/toolbar.js";
import { redo, undo } from "./state/store.js";
import { listeners, view } from "./state/view.js";

let [isDrawing, isDue] = [false, false];

// To remove a focused input can commit it, and so ask for a drawing within this one.
function draw() {
  isDue = true;
  if (isDrawing) return;
  isDrawing = true;
  try {
    while (isDue) {
      isDue = false;
      const problem = html("div", { id: "problem" }, goal(), shared(), grid(), structure());
      const panels = [
        toolbar(),
        html("main", {}, problem, result()),
        details(),
        messages(),
        importStep(),
      ];
      patch(document.getElementById("page"), panels);
    }
  } finally {
    isDrawing = false;
  }
  fillPicture();
  openOrCloseImport();
}

// Text that is not yet part of the work is left to the browser's own undo.
const isUncommitted = (target) =>
  target.matches("form input, [type=search], [type=password]") ||
  (target.matches("[data-name]") && target.value !== target.dataset.name);

addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || view.importing) return;
  const steps = isUncommitted(event.target) ? {} : { z: event.shiftKey ? redo : undo, y: redo };
  const action = { enter: solve, ...steps }[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  action();
});

listeners.push(draw, drawSoon);
draw();
drawSoon();
