// Series, parallel and k-of-n groups, made from selected modules.

import { listed } from "../dom.js";
import { get, isGiven, put } from "../state/paths.js";
import { Refusal } from "../state/store.js";
import { namesOf } from "./modules.js";
import { membersField, membersOf, namesUnder } from "./structure.js";

export const KINDS = { series: "series", parallel: "parallel", of: "k of n" };

export const groupOf = (kind, members) =>
  kind === "of" ? { at_least: Math.min(2, members.length), of: members } : { [kind]: members };

export const isSeries = (block) => membersField(block) === "series";

// Runs `change` on the whole system as one series, in which the modules that the structure
// leaves out stand too. Afterwards, those that are still loose are left out again.
export function onWholeSystem(problem, change) {
  const { structure } = problem;
  const drawn = namesUnder(structure, problem);
  const loose = namesOf(problem).filter((name) => !drawn.has(name));
  const given = isSeries(structure) ? structure.series : [structure].filter(isGiven);
  const system = { series: [...given, ...loose] };
  const said = change(system);
  const kept = system.series.filter((member) => !loose.includes(member));
  // The outermost series is the system's own, so a series group must stay inside one.
  const needsSeries = kept.length > 1 || isSeries(kept[0]);
  put(problem, ["structure"], needsSeries ? { series: kept } : kept[0]);
  return said;
}

// A group whose modules are all selected joins the new one whole: two strings become two branches.
export function makeGroup({ problem }, selected, kind) {
  const modules = new Set(namesOf(problem));
  const inside = (member) => [...namesUnder(member, problem)].filter((name) => modules.has(name));
  const holdsAll = (names) => [...selected].every((name) => names.includes(name));
  const isChosen = (member) => inside(member).every((name) => selected.has(name));

  function groupWithin(block) {
    const members = membersOf(block);
    const chosen = members.filter(isChosen);
    if (chosen.length > 1 && holdsAll(chosen.flatMap(inside))) {
      const rest = members.filter((member) => !chosen.includes(member));
      members.splice(
        0,
        Infinity,
        ...rest.toSpliced(members.indexOf(chosen[0]), 0, groupOf(kind, chosen)),
      );
      return;
    }
    const place = members.findIndex((member) => membersField(member) && holdsAll(inside(member)));
    if (place < 0)
      throw new Refusal(
        `${listed([...selected])} are in different groups, a network or a named block. ` +
          "Select whole groups, or edit them under the block diagram.",
      );
    if (!isChosen(members[place])) return groupWithin(members[place]);
    const was = membersField(members[place]);
    if (was !== kind) members[place] = groupOf(kind, membersOf(members[place]));
    return `Those modules were a ${KINDS[was]} group already; it is now ${KINDS[kind]}.`;
  }
  return onWholeSystem(problem, groupWithin);
}

export function setKind(work, path, kind) {
  const group = groupOf(kind, membersOf(get(work, path)));
  put(work, path, path.at(-1) === "structure" && isSeries(group) ? { series: [group] } : group);
}

// Takes out a member, or the whole structure. A group that is left empty goes too.
export function takeOut(work, path) {
  if (typeof path.at(-1) !== "number") return put(work, path, undefined);
  const members = get(work, path.slice(0, -1));
  members.splice(path.at(-1), 1);
  if (!members.length) takeOut(work, path.slice(0, -2));
}

// Its members take its place. At the top, they are left in series.
export function ungroup(work, path) {
  const members = membersOf(get(work, path));
  if (path.at(-1) === "structure") put(work, path, { series: members });
  else get(work, path.slice(0, -1)).splice(path.at(-1), 1, ...members);
  const isModule = (member) => namesOf(work.problem).includes(member);
  const { structure } = work.problem;
  if (isSeries(structure) && structure.series.every(isModule)) delete work.problem.structure;
}
