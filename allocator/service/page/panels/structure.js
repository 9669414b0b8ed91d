// The block diagram, and an outline in which its groups and networks are edited.

import { button, html, keyByPlace, listed, select } from "../dom.js";
import { isSeries, KINDS, setKind, takeOut, ungroup } from "../edits/groups.js";
import { namesOf } from "../edits/modules.js";
import { addStrap } from "../edits/straps.js";
import {
  membersField,
  namesIn,
  removeBlock,
  reservedNames,
  strayNames,
} from "../edits/structure.js";
import { form } from "../state/form.js";
import { asList, asMapping, asText, get, isGiven, isMapping } from "../state/paths.js";
import { edit, Refusal, work } from "../state/store.js";
import { show, view } from "../state/view.js";
import { isInUse, labelled, textInput } from "./controls.js";

export function structure() {
  const { problem } = work;
  const { fault, isOfDesign } = view.diagram;
  const stray = strayNames(problem).filter(Boolean);
  const hasStructure = isGiven(problem.structure);
  const named = Object.keys(asMapping(problem.blocks));
  const names =
    hasStructure || named.length
      ? [...new Set([...namesOf(problem), ...reservedNames(problem)])]
      : [];
  return html(
    "section",
    { "aria-label": "Block diagram" },
    html(
      "div",
      { class: "bar" },
      html("h2", {}, "Block diagram"),
      html(
        "span",
        { class: "soft" },
        isOfDesign ? "with the units of the result" : "with the fewest units",
      ),
    ),
    html("div", { id: "picture", tabindex: 0, role: "group", "aria-label": "The drawing" }),
    fault && html("p", { class: "warning" }, `Not drawn: ${fault}`),
    stray.length > 0 && html("p", { class: "warning" }, `No module is named ${listed(stray)}.`),
    html(
      "p",
      { class: "soft" },
      "Modules in no group are in series. Select modules in the grid to group them; " +
        "a group that is selected whole joins the new one whole.",
    ),
    html(
      "div",
      { id: "outline" },
      isSeries(problem.structure)
        ? members(["problem", "structure", "series"])
        : hasStructure && block(["problem", "structure"], "structure"),
      named.slice(0, view.mostBlocks).map(namedBlock),
      named.length > view.mostBlocks &&
        button(`Show more: ${named.length - view.mostBlocks} blocks are left`, () =>
          show({ mostBlocks: 4 * view.mostBlocks }),
        ),
    ),
    hasStructure && strap(),
    html(
      "datalist",
      { id: "names" },
      names.map((name) => html("option", { value: name })),
    ),
  );
}

const namedBlock = (name) => [
  html(
    "h3",
    {},
    `Block ${name}`,
    button("×", () => edit((draft) => removeBlock(draft, name)), {
      class: "quiet",
      "aria-label": `Remove the block ${name}`,
    }),
  ),
  block(["problem", "blocks", name], `block ${name}`),
];

const remover = (path, what) =>
  button(
    "×",
    () =>
      edit((draft) => {
        takeOut(draft, path);
        return `Took ${what} out of the diagram. A module that is in no group is in series.`;
      }),
    { class: "quiet", "aria-label": `Take out ${what}` },
  );

const members = (path) =>
  get(work, path).map((_, place, list) => block([...path, place], keyByPlace(place, list)));

function block(path, key) {
  const value = get(work, path);
  if (!isMapping(value))
    return html("span", { key, class: "chip" }, asText(value), remover(path, asText(value)));
  return membersField(value) ? group(path, value, key) : network(path, value, key);
}

function group(path, value, key) {
  const kind = membersField(value);
  const title = `the group of ${listed(namesIn(value), 2)}`;
  const isNamed = path.length === 3 && path[1] === "blocks";
  const add = (event) => {
    event.preventDefault();
    const [input] = event.target.elements;
    const name = input.value.trim();
    const added = edit((draft) => {
      const known = [...namesOf(draft.problem), ...Object.keys(asMapping(draft.problem.blocks))];
      if (!known.includes(name)) throw new Refusal(`No module or block is named “${name}”.`);
      get(draft, [...path, kind]).push(name);
    });
    if (added) input.value = "";
  };
  return html(
    "div",
    { key, class: "group", role: "group", "aria-label": title },
    html(
      "div",
      { class: "bar" },
      select(
        Object.entries(KINDS),
        kind,
        (chosen) => edit((draft) => setKind(draft, path, chosen)),
        {
          "aria-label": `Kind of ${title}`,
        },
      ),
      kind === "of" && [
        textInput([...path, "at_least"], { class: "unit", "aria-label": `Needed in ${title}` }),
        `of ${value.of.length} needed`,
      ],
      html(
        "form",
        { onsubmit: add },
        html("input", {
          list: "names",
          "aria-label": `Module to add to ${title}`,
          placeholder: "A module",
        }),
        html("button", {}, "Add"),
      ),
      !isNamed && button("Ungroup", () => edit((draft) => ungroup(draft, path))),
    ),
    members([...path, kind]),
  );
}

function network(path, value, key) {
  const isPaths = isGiven(value.paths);
  const fields = form.network.filter(
    ({ name }) => isInUse([...path, name]) || (name !== "paths" && !isPaths),
  );
  const control = (field) =>
    field.name === "edges"
      ? edges([...path, "edges"])
      : labelled(field, [...path, field.name], { list: "names" });
  return html(
    "div",
    { key, class: "group" },
    html(
      "details",
      {},
      html("summary", {}, isPaths ? "Paths, of which one must work" : "A network of links"),
      html("div", { class: "fields" }, fields.map(control)),
      html("p", {}, "Take it out of the diagram ", remover(path, "the network")),
    ),
  );
}

// A link with no module cannot fail, and has only its two ends.
function edges(path) {
  const parts = ["from", "to", "through"];
  const input = (number, place) =>
    textInput(
      [...path, number, place],
      {
        list: "names",
        "aria-label": `link ${number + 1} ${parts[place]}`,
        placeholder: parts[place],
      },
      (draft, text) => {
        const links = get(draft, path);
        const link = Object.assign(["", ""], asList(links[number]), { [place]: text });
        links[number] = link[2] === "" ? link.slice(0, 2) : link;
      },
    );
  const link = (_, number, links) =>
    html(
      "span",
      { key: keyByPlace(number, links), class: "entry row" },
      parts.map((_, place) => input(number, place)),
      button("×", () => edit((draft) => get(draft, path).splice(number, 1)), {
        class: "quiet",
        "aria-label": `Remove link ${number + 1}`,
      }),
    );
  return html(
    "fieldset",
    { class: "field" },
    html("legend", {}, "links: from, to, and the module that is the link"),
    asList(get(work, path)).map(link),
    button("Add a link", () => edit((draft) => get(draft, path).push(["", ""]))),
  );
}

function strap() {
  const names = namesOf(work.problem);
  const drawn = new Set(namesIn(work.problem.structure));
  const chosen = (part) => (names.includes(view.strap[part]) ? view.strap[part] : "");
  const choice = (part, label, none, among) =>
    select(
      [["", none], ...among.map((name) => [name, name])],
      chosen(part),
      (name) => show({ strap: { ...view.strap, [part]: name } }),
      { "aria-label": label },
    );
  const ends = names.filter((name) => drawn.has(name));
  const add = () =>
    edit((draft) => addStrap(draft, ...["one", "other", "through"].map(chosen))) &&
    show({ strap: {} });
  return html(
    "div",
    { class: "bar strap", role: "group", "aria-label": "A cross-strap" },
    "Cross-strap the outputs of",
    choice("one", "One end of the strap", "a module", ends),
    "and",
    choice("other", "Other end of the strap", "a module", ends),
    "through",
    choice("through", "The module that is the strap", "a perfect link", names),
    button("Add the strap", add),
  );
}
