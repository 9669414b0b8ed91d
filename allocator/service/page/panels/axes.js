// The frame of a chart: its scales, grid and labels.

import { svg } from "../dom.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [480, 250, 66, 16, 10, 38];
export const BOX = `0 0 ${WIDTH} ${HEIGHT}`;

function ticks({ low, high }, least = 0) {
  const rough = (high - low) / 6;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(least, [1, 2, 5, 10].find((each) => each * power >= rough) * power);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) =>
    Number(((first + n) * step).toPrecision(12)),
  );
}

function scale(values, from, to) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const margin = Math.max(0.04 * (most - least), 1e-9 * Math.abs(most)) || 0.5;
  const [low, high] = [least - margin, most + margin];
  return { low, high, at: (value) => from + ((to - from) * (value - low)) / (high - low) };
}

const powerOfTen = (power) => (power < -3 ? `1e${power}` : Number(`1e${power}`));

const label = (text, x, y, anchor = "middle", more = {}) =>
  svg("text", { x, y, "text-anchor": anchor, ...more }, text);

export const level = (y, kind) =>
  svg("line", { class: kind, x1: LEFT, x2: WIDTH - RIGHT, y1: y, y2: y });

// Gives where a value lies across and up, and the frame's elements.
export function axes(xs, xTitle, ys, yTitle, isLogarithmic = false) {
  const scaled = isLogarithmic ? Math.log10 : (value) => value;
  const across = scale(xs, LEFT, WIDTH - RIGHT);
  const up = scale(ys.map(scaled), HEIGHT - BOTTOM, TOP);
  const frame = svg(
    "g",
    {},
    ticks(across).map((value) => {
      const x = across.at(value);
      const line = svg("line", { class: "rule", x1: x, x2: x, y1: TOP, y2: HEIGHT - BOTTOM });
      return [line, label(value, x, HEIGHT - BOTTOM + 15)];
    }),
    ticks(up, isLogarithmic ? 1 : 0).map((value) => [
      level(up.at(value), "rule"),
      label(isLogarithmic ? powerOfTen(value) : value, LEFT - 6, up.at(value) + 4, "end"),
    ]),
    label(xTitle, (LEFT + WIDTH - RIGHT) / 2, HEIGHT - 4),
    label(yTitle, -(TOP + HEIGHT - BOTTOM) / 2, 11, "middle", { transform: "rotate(-90)" }),
  );
  return { x: across.at, y: (value) => up.at(scaled(value)), frame };
}
