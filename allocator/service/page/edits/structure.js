// Names in the block diagram: in `structure`, and in the named `blocks`.

import { asList, asMapping, asText, get, isGiven, isMapping, put } from "../state/paths.js";

export const membersField = (block) =>
  ["series", "parallel", "of"].find((field) => Array.isArray(block?.[field]));
export const membersOf = (block) => block?.[membersField(block)] ?? [];

const NOT_NAMES = ["at_least", "directed"];
const plainName = (name) => asText(name).trim();

function mapNames(part, change) {
  if (Array.isArray(part)) return part.map((each) => mapNames(each, change));
  if (!isMapping(part)) return isGiven(part) ? change(part) : part;
  return Object.fromEntries(
    Object.entries(part).map(([field, each]) => [
      field,
      NOT_NAMES.includes(field) ? each : mapNames(each, change),
    ]),
  );
}

export function namesIn(part) {
  const names = [];
  mapNames(part, (name) => names.push(plainName(name)));
  return names;
}

const namedBlocks = (problem) => asMapping(problem.blocks);
const roots = (problem) => [problem.structure, ...Object.values(namedBlocks(problem))];

// With the names inside any named block that it mentions.
export function namesUnder(part, problem) {
  const names = new Set(namesIn(part));
  for (const name of names)
    for (const inner of namesIn(get(namedBlocks(problem), [name]))) names.add(inner);
  return names;
}

export const networksIn = (block) =>
  block?.edges ? [block] : membersOf(block).flatMap(networksIn);

// Those that stand for something else, and so cannot be given to a module.
export const reservedNames = (problem) => [
  ...Object.keys(namedBlocks(problem)),
  ...roots(problem)
    .flatMap(networksIn)
    .flatMap((each) => [each.source ?? "source", each.sink ?? "sink", ...asList(each.junctions)])
    .map(plainName),
];

export function strayNames(problem) {
  const known = new Set([
    ...problem.modules.map((module) => plainName(module.name)),
    ...reservedNames(problem),
  ]);
  return [...new Set(namesIn(roots(problem)))].filter((name) => !known.has(name));
}

function changeRoots(problem, change) {
  if (isGiven(problem.structure)) put(problem, ["structure"], change(problem.structure));
  for (const [name, block] of Object.entries(namedBlocks(problem)))
    put(problem, ["blocks", name], change(block));
}

export function renameInStructure(problem, old, name) {
  // A network's ends are named source and sink by default, and may be modules.
  if (["source", "sink"].includes(old))
    for (const network of roots(problem).flatMap(networksIn)) network[old] ??= old;
  changeRoots(problem, (root) => mapNames(root, (each) => (plainName(each) === old ? name : each)));
}

// What it does that a gap closed in a series would not lead one to expect, in words.
export function effectsOfDropping(problem, names) {
  const within = (block) => [block, ...membersOf(block).flatMap(within)];
  const effect = (block) => {
    const left = isMapping(block) && without(block, names);
    if (left?.edges && left.edges.length < asList(block.edges).length)
      return " In a network the links are cut, and not joined up.";
    if (left?.of && left.of.length < asList(block.of).length)
      return ` A group of ${block.at_least} of ${block.of.length} is now ${left.at_least} of ${left.of.length}.`;
    return "";
  };
  return [...new Set(roots(problem).flatMap(within).map(effect))].join("");
}

// Says whether any of them was there. A named block that is left empty goes too.
export function dropFromStructure(problem, names) {
  if (!namesIn(roots(problem)).some((name) => names.has(name))) return false;
  const before = Object.keys(namedBlocks(problem));
  changeRoots(problem, (root) => without(root, names));
  const emptied = before.filter((name) => !Object.hasOwn(namedBlocks(problem), name));
  if (emptied.length) dropFromStructure(problem, new Set(emptied));
  return true;
}

export function removeBlock({ problem }, name) {
  put(problem, ["blocks", name], undefined);
  dropFromStructure(problem, new Set([name]));
  return `Removed the block ${name} wherever it stood. A module that is in no group is in series.`;
}

function without(block, names) {
  const stays = (name) => !names.has(plainName(name));
  if (!isMapping(block)) return stays(block) ? block : undefined;
  const field = membersField(block) ?? (block.edges ? "edges" : "paths");
  const entries = asList(block[field]);
  const kept =
    field === "edges"
      ? entries.filter((edge) => asList(edge).every(stays))
      : field === "paths"
        ? entries.map((path) => asList(path).filter(stays)).filter((path) => path.length)
        : entries.map((each) => without(each, names)).filter(isGiven);
  return kept.length ? { ...block, [field]: kept } : undefined;
}
