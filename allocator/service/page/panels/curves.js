// R(t) of the design that is shown, and of the one that it is compared with.

import { html, svg } from "../dom.js";
import { axes, BOX } from "./axes.js";

export function curves({ curves: { times, unit, before, after }, before: title }) {
  const { x, y, frame } = axes(times, unit, [...before, ...after], "R(t)");
  const line = (values, kind) =>
    svg("polyline", {
      class: `curve ${kind}`,
      points: values.map((value, place) => `${x(times[place])},${y(value)}`).join(" "),
    });
  return html(
    "figure",
    {},
    svg(
      "svg",
      { viewBox: BOX, role: "img", "aria-label": "R(t)" },
      frame,
      line(before, "own"),
      line(after, "best"),
    ),
    html(
      "figcaption",
      {},
      html("span", { class: "key best" }, "this design"),
      html("span", { class: "key own" }, title),
    ),
  );
}
