// The bar that is always in sight: open, undo, solve, and what has just happened.

import { importFrom, openProblem } from "../actions/importing.js";
import { saveProblem, saveReport, solve } from "../actions/solving.js";
import { button, html, select } from "../dom.js";
import { blank, canRedo, canUndo, isKept, redo, undo } from "../state/store.js";
import { show, view } from "../state/view.js";

const FILES = ".csv,.tsv,.txt,.md,.xlsx,.xlsm,.xls,.ods,.yaml,.yml,.json,.toml,.xml,.rpt";
const examples = await (await fetch("page/examples")).json();

const openExample = (place) =>
  openProblem(examples[place], `Opened the example ${examples[place].name}.`);

async function openFile({ target }) {
  const [file] = target.files;
  if (file) await importFrom(file.name, file);
  target.value = ""; // so that choosing the same file again reads it again
}

export const toolbar = () =>
  html(
    "header",
    {},
    html("h1", {}, "allocator"),
    button("New", () => openProblem(blank().problem, "Started a new problem.")),
    select(
      [["", "Example…"], ...examples.map((each, place) => [String(place), each.name])],
      "",
      openExample,
      { "aria-label": "An example", class: "examples" },
    ),
    html(
      "label",
      { class: "button" },
      "Open a file",
      html("input", { type: "file", accept: FILES, class: "unseen", onchange: openFile }),
    ),
    button("Paste a table", () => show({ importing: {} })),
    button("Undo", undo, { disabled: !canUndo(), title: "Ctrl+Z" }),
    button("Redo", redo, { disabled: !canRedo(), title: "Ctrl+Shift+Z" }),
    view.needsToken && token(),
    html("span", { class: "spring" }),
    button("Download the problem", saveProblem),
    button("Download the report", saveReport),
    button("Solve", solve, { class: "primary", title: "Ctrl+Enter" }),
  );

const token = () =>
  html("input", {
    type: "password",
    autocomplete: "off",
    "aria-label": "The server's token",
    placeholder: "The server's token",
    oninput: (event) => show({ token: event.target.value.trim() }),
  });

export function messages() {
  const { job, notice } = view;
  return html(
    "div",
    { id: "messages" },
    html(
      "div",
      { id: "job" },
      job &&
        html(
          "p",
          {},
          html("span", { role: "status" }, `${job.text}…`),
          job.seconds >= 1 && html("span", { class: "soft" }, `${Math.floor(job.seconds)} s`),
          button("Cancel", job.cancel),
        ),
    ),
    html(
      "div",
      { id: "notice", role: "status" },
      notice &&
        html(
          "p",
          { class: notice.refused && "refused" },
          html("span", {}, notice.text),
          notice.undoable && button("Undo that", undo),
          button("×", () => show({ notice: null }), { class: "quiet", "aria-label": "Dismiss" }),
        ),
      !isKept &&
        html(
          "p",
          { class: "refused" },
          "This browser cannot keep your work. Download the problem.",
        ),
    ),
  );
}
