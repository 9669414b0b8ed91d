// A cross-strap between two strings, which makes their group a network.

import { asList, isMapping, unusedName } from "../state/paths.js";
import { Refusal } from "../state/store.js";
import { onWholeSystem } from "./groups.js";
import { namesOf } from "./modules.js";
import { membersOf, namesIn, reservedNames } from "./structure.js";

// It joins the outputs of two modules, both ways. With no module `through`, it cannot fail.
export function addStrap({ problem }, one, other, through) {
  if (!one || !other || new Set([one, other, through]).size < 3)
    throw new Refusal("Choose two different modules for the strap to join, and a third to be it.");
  const joins = (block) => [one, other].every((name) => namesIn(block).includes(name));

  function strapWithin(parent) {
    const members = membersOf(parent);
    const place = members.findIndex(joins);
    if (place >= 0 && membersOf(members[place]).some(joins)) return strapWithin(members[place]);
    if (place < 0 || members[place].series)
      throw new Refusal(
        `${one} and ${other} are not in parallel strings. Put each string in series first, ` +
          "and then the strings in parallel.",
      );
    const network = (members[place] = asNetwork(members[place], problem));
    const ends = [one, other].map((name) => outputOf(name, network));
    if (ends[0] === ends[1]) throw new Refusal(`The outputs of ${one} and ${other} meet already.`);
    if (ends.includes(network.sink ?? "sink"))
      throw new Refusal("A strap joins two strings before their ends; choose earlier modules.");
    for (const way of network.directed === false ? [ends] : [ends, ends.toReversed()])
      network.edges.push(through ? [...way, through] : way);
  }

  onWholeSystem(problem, (system) => {
    strapWithin(system);
    system.series = system.series.filter((member) => member !== through);
  });
  return `Strapped the outputs of ${one} and ${other}. Their group is now a network of links.`;
}

function outputOf(name, network) {
  const links = network.edges.filter((edge) => edge[2] === name);
  if (links.length !== 1)
    throw new Refusal(`${name} is not one link of its network, so add the strap to the edges.`);
  return links[0][1];
}

function asNetwork(block, problem) {
  if (block.edges) return block;
  const taken = [...namesOf(problem), ...reservedNames(problem)];
  const network = { junctions: [], edges: [] };
  const junction = () => {
    network.junctions.push(unusedName("j", [...taken, ...network.junctions]));
    return network.junctions.at(-1);
  };
  // Where a module is named source or sink, it must not be taken for an end.
  const [source, sink] = ["source", "sink"].map((end) =>
    namesOf(problem).includes(end) ? (network[end] = unusedName(end, taken)) : end,
  );

  function lay(part, from, to) {
    if (!isMapping(part)) network.edges.push([from, to, part]);
    else if (part.parallel) for (const branch of asList(part.parallel)) lay(branch, from, to);
    else if (part.series) {
      const stops = [from, ...part.series.slice(1).map(junction), to];
      part.series.forEach((stage, place) => lay(stage, stops[place], stops[place + 1]));
    } else throw new Refusal("Only strings of series and parallel groups can be strapped here.");
  }
  lay(block, source, sink);
  return network;
}
