// The frontier, whose points can be chosen with the mouse or the arrow keys, and adopted.

import { adoptShown, choosePoint, isStale } from "../actions/solving.js";
import { button, html, svg } from "../dom.js";
import { view } from "../state/view.js";
import { axes, BOX, level } from "./axes.js";

const MOVES = {
  ArrowLeft: -1,
  ArrowDown: -1,
  ArrowRight: 1,
  ArrowUp: 1,
  Home: -Infinity,
  End: Infinity,
  Enter: 0,
};
const MOST_DOTS = 200;

export function frontier(found, aboutGreedy) {
  const { points, title, about, target, best, greedy, own, is_line: isLine } = found.frontier;
  const designs = [...points, best, greedy, own].filter(Boolean);
  const risks = [...designs.map((each) => each.down), ...(target ? [target] : [])];
  const isLogarithmic = Math.min(...risks) > 0 && Math.max(...risks) > 50 * Math.min(...risks);
  const used = designs.map((each) => each.used);
  const { x, y, frame } = axes(used, title, risks, `un${found.measure}`, isLogarithmic);
  const dot = (design, kind, r) =>
    design && svg("circle", { class: kind, cx: x(design.used), cy: y(design.down), r });

  const nearest = (left, top) => {
    const distances = points.map((each) => Math.hypot(x(each.used) - left, y(each.down) - top));
    return distances.indexOf(Math.min(...distances));
  };
  const number = view.point?.number ?? (best ? nearest(x(best.used), y(best.down)) : 0);
  const onclick = (event) => {
    const toChart = event.currentTarget.getScreenCTM().inverse();
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(toChart);
    choosePoint(nearest(at.x, at.y));
  };
  const onkeydown = (event) => {
    if (!Object.hasOwn(MOVES, event.key) || event.ctrlKey) return;
    event.preventDefault();
    choosePoint(Math.max(0, Math.min(points.length - 1, number + MOVES[event.key])));
  };
  const slider = {
    role: "slider",
    tabindex: 0,
    "aria-label": "The frontier",
    "aria-valuemin": 0,
    "aria-valuemax": points.length - 1,
    "aria-valuenow": number,
    "aria-valuetext": points[number].text,
  };
  const steps = points.map(({ used, down }, n) =>
    n && isLine ? `H${x(used)}V${y(down)}` : `${n ? "L" : "M"}${x(used)} ${y(down)}`,
  );
  const key = (isDrawn, kind, text, title) =>
    isDrawn && html("span", { class: `key ${kind}`, title }, text);
  return html(
    "figure",
    {},
    svg(
      "svg",
      { viewBox: BOX, onclick, onkeydown, ...slider },
      frame,
      target && level(y(target), "target"),
      svg("path", { class: isLine ? "steps" : "steps sparse", d: steps.join("") }),
      points.length <= MOST_DOTS && points.map((each) => dot(each, "point", isLine ? 2 : 3.5)),
      dot(own, "own", 5),
      dot(greedy, "greedy", 6.5),
      dot(best, "best", 4.5),
      view.point && dot(points[number], "chosen", 9),
    ),
    html(
      "figcaption",
      {},
      key(best, "best", found.status),
      key(greedy, "greedy", "greedy: a unit at a time, to the weakest module", aboutGreedy),
      key(own, "own", "my design"),
      key(target, "target", "target"),
    ),
    html("p", { class: "soft" }, about),
    view.point
      ? html(
          "p",
          { class: "bar", id: "point" },
          html("span", {}, `Chosen: ${points[number].text}. Its changes and figures are above.`),
          button("Adopt this point", adoptShown, {
            disabled: isStale() || view.point.shown !== number,
          }),
        )
      : html("p", { class: "soft" }, "Click a point, or use the arrow keys, to see its design."),
  );
}
