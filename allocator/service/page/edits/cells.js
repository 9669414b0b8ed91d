// A block of cells from a spreadsheet, pasted into the grid.

import { plural } from "../dom.js";
import { asText, get } from "../state/paths.js";
import { Refusal } from "../state/store.js";
import { columnsOf } from "./columns.js";
import { aboveOf, addModule, isOption, nameOf, replacerOf } from "./modules.js";

const CELL = /(?:"((?:[^"]|"")*)"(?=[\t\n]|$)|([^\t\n]*))(\t|\n|$)/g;

export function cellsOf(text) {
  const rows = [[]];
  for (const [, quoted, bare, end] of text
    .replace(/\r\n?/g, "\n")
    .replace(/\n+$/, "")
    .matchAll(CELL)) {
    rows.at(-1).push((quoted?.replaceAll('""', '"') ?? bare).trim());
    if (end === "\n") rows.push([]);
    if (!end) break;
  }
  return rows;
}

// Titles over figures. Such a table is read by its titles, and not by where it was pasted.
export function hasHeader([first, ...rest]) {
  const isFigure = (cell) => /^[-+.]*\d/.test(cell);
  const titles = first.filter(Boolean);
  return (
    rest.length > 0 && titles.length > 1 && !titles.some(isFigure) && rest.flat().some(isFigure)
  );
}

// `paths` are those of the rows in sight, from the one pasted into. Further rows are new modules.
export function pasteCells(work, paths, firstColumn, rows, mayAdd) {
  const columns = columnsOf(work).slice(firstColumn);
  if (rows.some((cells) => cells.slice(columns.length).some(Boolean)))
    throw new Refusal(
      `Nothing was pasted: there are only ${plural(columns.length, "column")} from here. ` +
        "Add the resources first, or paste the cells with their header row.",
    );
  const added = Math.max(0, rows.length - paths.length);
  if (added && !mayAdd)
    throw new Refusal("Nothing was pasted: there are fewer rows in sight. Show all modules first.");
  let [renamed, emptied] = [0, 0];
  rows.forEach((cells, number) => {
    if (number >= paths.length) addModule(work);
    const path = paths[number] ?? ["problem", "modules", work.problem.modules.length - 1];
    const [entry, above] = [get(work, path), aboveOf(work, path)];
    const old = nameOf(entry);
    try {
      cells.slice(0, columns.length).forEach((text, place) => {
        const column = columns[place];
        const at = column.at(entry, above);
        const by = { option: "each of its options", override: "an override" }[
          replacerOf(work, path, at[0])
        ];
        if (text && by) throw new Refusal(`The ${column.label} of ${old} is given by ${by}.`);
        if (!text && asText(get(entry, at))) emptied += 1;
        column.write(work, path, text);
      });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      throw new Refusal(
        `Nothing was pasted, because of row ${number + 1}. ${error.message} ` +
          "With its header row, a table is matched to the modules by name.",
      );
    }
    if (paths[number] && nameOf(entry) !== old) renamed += 1;
  });
  const into = columns.slice(0, Math.max(...rows.map((cells) => cells.length)));
  const options = paths.slice(0, rows.length).filter(isOption).length;
  return [
    `Pasted ${plural(rows.length, "row")} into ${into.map((each) => each.label).join(", ")}.`,
    options && `${plural(options, "row")} went to options, and not to modules.`,
    emptied && `Emptied ${plural(emptied, "cell")}.`,
    added && `Added ${plural(added, "module")}.`,
    renamed && `Renamed ${plural(renamed, "row")}, with all else that each had.`,
  ]
    .filter(Boolean)
    .join(" ");
}
