// The verdict, the frontier and the table of designs.

import { byId, html, svg } from "./dom.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [520, 290, 62, 14, 26, 40];

export function showResults(found) {
  const status = found.status[0].toUpperCase() + found.status.slice(1);
  byId("results").classList.remove("stale");
  byId("verdict").replaceChildren(
    html("p", { class: "soft" }, `Goal: ${found.goal}.`),
    html(
      "div",
      { class: `verdict ${found.status}` },
      html("p", {}, html("b", {}, `${status}: `), found.verdict),
      found.saving && html("p", {}, found.saving),
    ),
    ...found.warnings.map((each) => html("p", { class: "verdict feasible" }, `Warning: ${each}`)),
  );
  showDesigns(found, null);
  const hint = html(
    "p",
    { class: "soft" },
    "Click a point, or use the arrow keys, to see its design.",
  );
  byId("frontier").replaceChildren(...(found.points.length ? [chart(found), hint] : []));
}

function showDesigns(found, point) {
  const columns = [
    [found.status, found.best],
    ["greedy", found.greedy],
    ["chosen point", point],
  ].filter(([, design]) => design);
  if (!columns.length) return byId("designs").replaceChildren();
  const first = columns[0][1];
  const line = (label, cell) =>
    html(
      "tr",
      {},
      html("td", {}, label),
      columns.map(([, design]) => cell(design)),
    );
  const budget = (name) =>
    Object.hasOwn(found.budgets, name) ? `${name} (of ${found.budgets[name]})` : name;
  const totals = Object.keys(first.amounts).map((name) =>
    line(budget(name), (design) => html("td", {}, design.amounts[name])),
  );
  const units = found.modules.map((name, n) =>
    line(name, ({ builds }) =>
      html("td", { class: builds[n] !== first.builds[n] && "differs" }, builds[n]),
    ),
  );
  byId("designs").replaceChildren(
    html(
      "thead",
      {},
      html(
        "tr",
        {},
        html("th", {}, "totals, then units"),
        columns.map(([title]) => html("th", {}, title)),
      ),
    ),
    html(
      "tbody",
      {},
      line(found.measure, (design) => html("td", {}, design.up)),
      first.downtime && line("downtime a year", (design) => html("td", {}, design.downtime)),
      totals,
    ),
    html("tbody", {}, units),
  );
}

function ticks(low, high, least = 0) {
  const rough = (high - low) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(least, [1, 2, 5, 10].find((each) => each * power >= rough) * power);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) =>
    Number(((first + n) * step).toPrecision(12)),
  );
}

function axis(values, from, to) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const margin = 0.04 * (most - least) || 0.5;
  const [low, high] = [least - margin, most + margin];
  return { low, high, at: (value) => from + ((to - from) * (value - low)) / (high - low) };
}

function chart(found) {
  const { points, resource } = found;
  const designs = [...points, found.best, found.greedy].filter(Boolean);
  const risks = [
    ...designs.map((each) => each.down),
    ...(found.target ? [found.target] : []),
  ];
  const logarithmic = Math.min(...risks) > 0 && Math.max(...risks) > 50 * Math.min(...risks);
  const scaled = logarithmic ? Math.log10 : (risk) => risk;
  const across = axis(
    designs.map((each) => each.used[resource]),
    LEFT,
    WIDTH - RIGHT,
  );
  const up = axis(risks.map(scaled), HEIGHT - BOTTOM, TOP);
  const x = (design) => across.at(design.used[resource]);
  const y = (design) => up.at(scaled(design.down));
  const level = (height, kind) =>
    svg("line", { class: kind, x1: LEFT, x2: WIDTH - RIGHT, y1: height, y2: height });
  const label = (text, left, top, anchor = "middle", more = {}) =>
    svg("text", { x: left, y: top, "text-anchor": anchor, ...more }, String(text));
  const square = (left, top) =>
    svg("rect", { class: "greedy", x: left - 5.5, y: top - 5.5, width: 11, height: 11 });
  const disc = (left, top) => svg("circle", { class: "best", cx: left, cy: top, r: 5 });
  const ring = svg("circle", { class: "chosen", r: 8, visibility: "hidden" });

  const nearest = (left, top) => {
    const distances = points.map((each) => Math.hypot(x(each) - left, y(each) - top));
    return distances.indexOf(Math.min(...distances));
  };
  let chosen = found.best ? nearest(x(found.best), y(found.best)) : 0;
  const choose = (place) => {
    chosen = Math.max(0, Math.min(points.length - 1, place));
    const point = points[chosen];
    for (const [name, value] of [
      ["cx", x(point)],
      ["cy", y(point)],
      ["visibility", "visible"],
    ])
      ring.setAttribute(name, value);
    picture.setAttribute("aria-valuenow", chosen);
    picture.setAttribute(
      "aria-valuetext",
      `${resource} ${point.amounts[resource]}, ${found.measure} ${point.up}`,
    );
    showDesigns(found, point);
  };
  const onclick = (event) => {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(
      picture.getScreenCTM().inverse(),
    );
    choose(nearest(at.x, at.y));
  };
  const onkeydown = (event) => {
    const move = {
      ArrowLeft: -1,
      ArrowDown: -1,
      ArrowRight: 1,
      ArrowUp: 1,
      Home: -Infinity,
      End: Infinity,
      Enter: 0,
    }[event.key];
    if (move === undefined) return;
    event.preventDefault();
    choose(chosen + move);
  };

  const slider = {
    role: "slider",
    tabindex: 0,
    "aria-label": "The frontier",
    "aria-valuemin": 0,
    "aria-valuemax": points.length - 1,
    "aria-valuenow": chosen,
  };
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, onclick, onkeydown, ...slider },
    ticks(across.low, across.high).flatMap((value) => [
      svg("line", {
        class: "grid",
        x1: across.at(value),
        x2: across.at(value),
        y1: TOP,
        y2: HEIGHT - BOTTOM,
      }),
      label(value, across.at(value), HEIGHT - BOTTOM + 15),
    ]),
    ticks(up.low, up.high, logarithmic ? 1 : 0).flatMap((value) => [
      level(up.at(value), "grid"),
      label(logarithmic ? `1e${value}` : value, LEFT - 6, up.at(value) + 4, "end"),
    ]),
    label(resource, (LEFT + WIDTH - RIGHT) / 2, HEIGHT - 6),
    label(`un${found.measure}`, -(TOP + HEIGHT - BOTTOM) / 2, 11, "middle", {
      transform: "rotate(-90)",
    }),
    found.target && [
      level(up.at(scaled(found.target)), "target"),
      label("target", WIDTH - RIGHT, up.at(scaled(found.target)) - 4, "end"),
    ],
    svg("path", {
      class: "steps",
      d: points
        .map((each, n) => (n ? `H${x(each)}V${y(each)}` : `M${x(each)} ${y(each)}`))
        .join(""),
    }),
    points.length <= 200 &&
      points.map((each) => svg("circle", { class: "point", cx: x(each), cy: y(each), r: 1.8 })),
    found.greedy && [
      square(x(found.greedy), y(found.greedy)),
      square(LEFT + 96, 10),
      label("greedy", LEFT + 106, 14, "start"),
    ],
    found.best && [
      disc(x(found.best), y(found.best)),
      disc(LEFT + 6, 10),
      label(found.status, LEFT + 16, 14, "start"),
    ],
    ring,
  );
  return picture;
}
