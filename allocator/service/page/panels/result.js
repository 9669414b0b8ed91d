// The result: warnings, what to do, the figures, and the trade-off.

import { goTo } from "../actions/focus.js";
import { adoptShown, isStale, saveDesign, shownDesign } from "../actions/solving.js";
import { button, html, tableHead } from "../dom.js";
import { edit, work } from "../state/store.js";
import { show, view } from "../state/view.js";
import { curves } from "./curves.js";
import { frontier } from "./frontier.js";

const MOST_CHANGES = 12; // in sight; the rest unfold
const GREEDY =
  "Greedy is the rule of thumb: add one unit at a time to the weakest module, until the target " +
  "is met or nothing more fits.";

export function result() {
  const found = view.solved?.found;
  const stale = found && isStale();
  const warnings = found && !stale ? found.warnings : (view.diagram.warnings ?? []);
  return html(
    "section",
    { id: "result", "aria-label": "Result" },
    html(
      "h2",
      {},
      "Result",
      stale && html("span", { class: "stale-mark" }, "from before your last change"),
    ),
    faults(),
    html(
      "div",
      { id: "warnings" },
      warnings.map((text) => html("p", { class: "warning" }, `Warning: ${text}`)),
      work.cautions.map(caution),
    ),
    found
      ? html("div", { class: stale && "stale" }, solved(found, stale))
      : html(
          "p",
          { class: "soft" },
          "Fill in the modules and the goal, or open an example, then solve.",
        ),
  );
}

const faults = () =>
  html(
    "div",
    { id: "faults", role: "alert", tabindex: -1 },
    view.faults.map(({ id, line, path }) =>
      html(
        "p",
        { class: "fault" },
        html("span", { id }, line),
        path && button("Go there", () => goTo(path), { class: "quiet" }),
      ),
    ),
  );

const caution = (text, place) =>
  html(
    "p",
    { class: "warning" },
    `Warning, from the imported table: ${text} `,
    button("I have checked it", () =>
      edit((draft) => draft.checked.push(...draft.cautions.splice(place, 1))),
    ),
  );

function solved(found, stale) {
  const design = shownDesign();
  return [
    verdict(found, design),
    design && [
      changes(design),
      totals(design),
      html(
        "div",
        { class: "bar" },
        button("Adopt as my design", adoptShown, { disabled: stale || isChoosing() }),
        button("Download the design", saveDesign, { disabled: isChoosing() }),
        view.point && button("Back to the best design", () => show({ point: null })),
      ),
    ],
    !design && view.point && html("p", { class: "soft" }, "Working out that point…"),
    found.saving &&
      html("p", { id: "greedy" }, found.saving, " ", html("span", { class: "soft" }, GREEDY)),
    found.uniform?.map((text) => html("p", { class: "uniform" }, text)),
    design && [html("h3", {}, "Each module"), modules(design)],
    design?.curves && [html("h3", {}, "Reliability over the mission"), curves(design)],
    found.frontier && html("div", {}, html("h3", {}, "The trade-off"), frontier(found, GREEDY)),
    found.frontier === null &&
      html(
        "p",
        { class: "soft" },
        "No trade-off is drawn: there is only one design to show, or it takes too long.",
      ),
  ];
}

const isChoosing = () => view.point && view.point.shown !== view.point.number;

// Only a proven design of a problem with no warnings is green.
function toneOf(status, isDoubtful) {
  if (status === "optimal" && !isDoubtful) return "good";
  return ["optimal", "feasible"].includes(status) ? "unsure" : "bad";
}

// A browser would break 1.2e-05 at its sign.
const unbroken = (text) =>
  text
    .split(/([\d.]+e-\d+)/)
    .map((part, place) => (place % 2 ? html("span", { class: "whole" }, part) : part));

function verdict(found, design) {
  const isPoint = Boolean(view.point?.design);
  const isDoubtful = found.warnings.length + work.cautions.length > 0;
  const tone = isPoint ? "point" : toneOf(found.status, isDoubtful);
  const status = found.status[0].toUpperCase() + found.status.slice(1);
  const title = isPoint
    ? "A point of the trade-off"
    : status + (isDoubtful ? " only as it was read" : "");
  return html(
    "div",
    { id: "verdict", class: `verdict ${tone}`, role: "status" },
    design && html("p", { class: "headline" }, unbroken(design.headline)),
    html("p", {}, html("b", {}, `${title}: `), isPoint ? view.point.verdict : found.verdict),
    isDoubtful && html("p", {}, html("b", {}, "Check the warnings above before you rely on it.")),
    html("p", { class: "soft" }, `Goal: ${found.goal}.`),
  );
}

function changes(design) {
  const list = (some) =>
    html(
      "ul",
      {},
      some.map(({ name, change }) => html("li", {}, html("b", {}, name), `: ${change}`)),
    );
  const rest = design.changes.slice(MOST_CHANGES);
  return html(
    "div",
    { id: "changes" },
    list(design.changes.slice(0, MOST_CHANGES)),
    rest.length > 0 &&
      html("details", {}, html("summary", {}, `and ${rest.length} more modules`), list(rest)),
    design.own_fault && html("p", { class: "soft" }, design.own_fault.replace("This", "My")),
  );
}

const table = (id, titles, rows) =>
  html(
    "table",
    { id, class: "figures" },
    tableHead(titles),
    html(
      "tbody",
      {},
      rows.map(([first, ...cells]) =>
        html(
          "tr",
          {},
          html("th", { scope: "row" }, first),
          cells.map((cell) => html("td", {}, cell)),
        ),
      ),
    ),
  );

function totals(design) {
  const width = design.totals.some((row) => row[3]) ? 4 : 3;
  const titles = ["system", design.before, "this design", "budget"];
  return table(
    "totals",
    titles.slice(0, width),
    design.totals.map((row) => row.slice(0, width)),
  );
}

// The riskiest first.
function modules(design) {
  const sorted = design.modules.toSorted((one, other) => other.share - one.share);
  const rows = sorted
    .slice(0, view.mostRows)
    .map(({ build, text, cells, share, share_text }) => [
      build.name,
      text.replace(/(\d) of (?=\d)/, "$1\u00a0of\u00a0"),
      ...cells,
      html(
        "span",
        { class: "share", style: `--share: ${(100 * share) / (sorted[0].share || 1)}%` },
        share_text,
      ),
    ]);
  return [
    html(
      "div",
      { class: "scroll tall", tabindex: 0, role: "group", "aria-label": "Each module" },
      table("design", ["module", "units", ...design.titles, "share of the risk"], rows),
    ),
    sorted.length > rows.length &&
      button(`Show more: ${sorted.length - rows.length} are left`, () =>
        show({ mostRows: 2 * view.mostRows }),
      ),
  ];
}
