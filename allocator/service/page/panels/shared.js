// The defaults and the overrides, in rows like those of the modules.

import { goTo } from "../actions/focus.js";
import { button, html } from "../dom.js";
import { columnsOf } from "../edits/columns.js";
import { addDefaults, addOverride, DEFAULTS, patternsOf } from "../edits/inheritance.js";
import { ID } from "../state/layout.js";
import { get, isMapping } from "../state/paths.js";
import { edit, work } from "../state/store.js";
import { headerOf, moduleRows } from "./rows.js";

const overridePath = (pattern) => ["problem", "overrides", pattern];

function overrideMore() {
  edit(addOverride);
  goTo([...overridePath(patternsOf(work.problem).at(-1)), "name"]);
}

export function shared() {
  const hasDefaults = isMapping(work.problem.defaults);
  const paths = [...(hasDefaults ? [DEFAULTS] : []), ...patternsOf(work.problem).map(overridePath)];
  const columns = columnsOf(work);
  const body = (path) => html("tbody", { key: get(work, path)[ID] }, moduleRows(path, columns));
  const titles = ["for", ...headerOf(columns).slice(1), "more"];
  return html(
    "section",
    { "aria-label": "Defaults and overrides" },
    html(
      "div",
      { class: "bar" },
      html("h2", {}, "Defaults and overrides"),
      html("span", { class: "spring" }),
      !hasDefaults && button("Add defaults", () => edit(addDefaults)),
      button("Add an override", overrideMore),
    ),
    paths.length > 0 && [
      html(
        "div",
        { class: "grid" },
        html(
          "table",
          { id: "shared" },
          html(
            "thead",
            {},
            html(
              "tr",
              {},
              html("td"),
              titles.map((title) => html("th", { scope: "col" }, title)),
            ),
          ),
          paths.map(body),
        ),
      ),
      html(
        "p",
        { class: "soft" },
        "The defaults hold for each field that a module does not give. An override replaces the " +
          "fields of the modules whose names match, where * is any text. Later ones win.",
      ),
    ],
  );
}
