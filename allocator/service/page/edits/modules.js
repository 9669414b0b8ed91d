// Edits to modules and their options. Each takes a draft of the work.

import { listed } from "../dom.js";
import { form, moduleField, titleOf } from "../state/form.js";
import {
  asMapping,
  asText,
  get,
  isGiven,
  put,
  unusedName,
  withKeyRenamed,
} from "../state/paths.js";
import { Refusal } from "../state/store.js";
import {
  dropFromStructure,
  effectsOfDropping,
  renameInStructure,
  reservedNames,
} from "./structure.js";

export const nameOf = (entry) => asText(entry.name).trim();
export const namesOf = (problem) => problem.modules.map(nameOf);

// An empty life only remembers which kind was chosen.
export const livesOf = (entry) =>
  form.lives.filter((name) => isGiven(entry[name]) && entry[name] !== "");
export const lifeOf = (entry) => livesOf(entry)[0] ?? form.lives.find((name) => entry[name] === "");

export const isOption = (path) => path[3] === "options";
export const moduleAt = (work, path) => work.problem.modules[path[2]];
export const entryPathOf = (path) => path.slice(0, isOption(path) && path.length > 5 ? 5 : 3);

// An option that gives one field of such a group replaces the module's whole group.
export function gives(option, field) {
  const group = [form.lives, form.repair].find((each) => each.includes(field)) ?? [field];
  return group.some((name) => isGiven(option[name]) && option[name] !== "");
}

export const isOverridden = (module, field) =>
  field !== "name" &&
  Boolean(module.options?.length) &&
  module.options.every((option) => gives(option, field));

export function addModule({ problem }) {
  const last = problem.modules.at(-1) ?? {};
  const taken = [...namesOf(problem), ...reservedNames(problem)];
  problem.modules.push({
    name: unusedName("module ", taken, problem.modules.length + 1),
    ...(moduleField(lifeOf(last))?.shape === "text" && { [lifeOf(last)]: "" }),
    ...(isGiven(last.subsystem) && { subsystem: last.subsystem }),
  });
}

export function duplicateModules({ problem }, names) {
  const taken = [...namesOf(problem), ...reservedNames(problem)];
  const copies = problem.modules
    .filter((module) => names.has(nameOf(module)))
    .map((module) => {
      taken.push(unusedName(`${nameOf(module)} `, taken, 2));
      return { ...structuredClone(module), name: taken.at(-1) };
    });
  const last = problem.modules.findLastIndex((module) => names.has(nameOf(module)));
  problem.modules.splice(last + 1, 0, ...copies);
  const where = isGiven(problem.structure) ? ", in series with the rest and in no group" : "";
  return `Added ${listed(copies.map(nameOf))}${where}.`;
}

export function removeModules(work, names) {
  const { problem } = work;
  const removed = namesOf(problem).filter((name) => names.has(name));
  problem.modules = problem.modules.filter((module) => !names.has(nameOf(module)));
  for (const name of removed) put(work.mine, [name], undefined);
  const effects = effectsOfDropping(problem, names);
  const drawn = dropFromStructure(problem, names);
  return `Removed ${listed(removed)}${drawn ? ", from the block diagram too" : ""}.${effects}`;
}

export function rename(work, path, name) {
  const [entry, module, { problem }] = [get(work, path), moduleAt(work, path), work];
  const old = nameOf(entry);
  if (name === old) return;
  const siblings = (isOption(path) ? module.options : problem.modules).map(nameOf);
  if (!name) throw new Refusal(`${old} needs a name, so it keeps that one.`);
  if (siblings.includes(name) || (!isOption(path) && reservedNames(problem).includes(name)))
    throw new Refusal(`The name ${name} is taken, so ${old} keeps its own.`);
  entry.name = name;
  if (isOption(path)) {
    const choice = get(work.mine, [nameOf(module)]);
    if (choice?.option === old) choice.option = name;
    if (choice?.mix) choice.mix = withKeyRenamed(choice.mix, old, name);
  } else if (siblings.indexOf(old) === siblings.lastIndexOf(old)) {
    renameInStructure(problem, old, name);
    work.mine = withKeyRenamed(work.mine, old, name);
  }
}

// The module as it stands becomes the first option.
export function addOption(work, path) {
  const module = moduleAt(work, path);
  if (!module.options?.length) module.options = [{ name: "standard" }];
  const name = unusedName("option ", module.options.map(nameOf), module.options.length + 1);
  module.options.push({ name });
}

export function removeOption(work, path) {
  const module = moduleAt(work, path);
  const name = nameOf(module.options.splice(path[4], 1)[0]);
  if (!module.options.length) for (const field of ["options", "mixing"]) delete module[field];
  const choice = get(work.mine, [nameOf(module)]);
  const wasMine = choice?.option === name || isGiven(get(choice, ["mix", name]));
  if (choice?.option === name) delete choice.option;
  if (choice?.mix) put(choice, ["mix", name], undefined);
  return `Removed the option ${name} of ${nameOf(module)}${wasMine ? ", which my design had" : ""}.`;
}

// Sets any field of the work. A life that is emptied keeps its kind, and no other is remembered,
// or the next figure in the grid would be read as another kind.
export function setField(work, path, value) {
  const isInModule = path[0] === "problem" && path[1] === "modules";
  const entry = isInModule ? get(work, entryPathOf(path)) : {};
  const kind = lifeOf(entry);
  put(work, path, value);
  for (const name of form.lives) if (entry[name] === "") delete entry[name];
  if (kind && !lifeOf(entry)) entry[kind] = "";
}

// A typed figure stays when it is said to be of another kind. With no kind, an option inherits.
export function setLifeKind(work, path, kind) {
  const entry = get(work, path);
  const old = lifeOf(entry);
  const value = entry[old] ?? "";
  const carries = [old, kind].every((name) => moduleField(name)?.shape === "text");
  for (const name of form.lives) if (name === old || entry[name] === "") delete entry[name];
  if (kind) entry[kind] ??= carries ? value : "";
  if (value !== "" && entry[kind] !== value)
    return `Removed the ${titleOf(old)} of ${nameOf(entry)}.`;
}

// An option's amounts replace all of the module's, so its first one brings the others along.
export function setAmount(work, path, field, resource, text) {
  const [entry, module] = [get(work, path), moduleAt(work, path)];
  if (isOption(path) && text && !isGiven(entry[field]))
    entry[field] = { ...asMapping(module[field]) };
  put(entry, [field, resource], text || undefined);
}
