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
import { completed, gives, overriding } from "./inheritance.js";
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

// Options belong to a module, the defaults or an override, which are all called `module` here.
const modulePathOf = (path) => path.slice(0, path[1] === "defaults" ? 2 : 3);
export const isInEntry = (path) => ["modules", "defaults", "overrides"].includes(path[1]);
export const isOption = (path) => path[modulePathOf(path).length] === "options";
export const moduleAt = (work, path) => get(work, modulePathOf(path));

export function entryPathOf(path) {
  const { length } = modulePathOf(path);
  return path.slice(0, isOption(path) && path.length > length + 2 ? length + 2 : length);
}

export function titleAt(work, path) {
  const module = { defaults: "defaults", overrides: `override ${path[2]}`.trim() }[path[1]];
  const title = module ?? nameOf(moduleAt(work, path));
  return isOption(path) ? `${title}, ${nameOf(get(work, path))}` : title;
}

// The fields that hold for an entry where it gives none.
export function aboveOf(work, path) {
  const [{ problem }, module] = [work, moduleAt(work, path)];
  if (path[1] !== "modules") return isOption(path) ? module : {};
  return isOption(path) ? completed(problem, module) : asMapping(problem.defaults);
}

// What takes the place of an entry's field, if anything does: "option" or "override".
export function replacerOf(work, path, field) {
  if (field === "name" || isOption(path)) return undefined;
  const [{ problem }, entry, isModule] = [work, get(work, path), path[1] === "modules"];
  const { options } = isModule ? completed(problem, entry) : entry;
  if (options?.length && options.every((option) => gives(option, field))) return "option";
  return isModule && overriding(problem, entry, field) !== undefined ? "override" : undefined;
}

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
    for (const choice of choicesAmong(work, module.options)) {
      if (choice.option === old) choice.option = name;
      if (choice.mix) choice.mix = withKeyRenamed(choice.mix, old, name);
    }
  } else if (siblings.indexOf(old) === siblings.lastIndexOf(old)) {
    renameInStructure(problem, old, name);
    work.mine = withKeyRenamed(work.mine, old, name);
  }
}

// In my design, those of the modules that have these options.
const choicesAmong = ({ problem, mine }, options) =>
  problem.modules
    .filter((module) => completed(problem, module).options === options)
    .map((module) => get(mine, [nameOf(module)]))
    .filter(Boolean);

// The module as it stands becomes the first option; or it keeps a copy of the default ones.
export function addOption(work, path) {
  const module = moduleAt(work, path);
  const inherited = structuredClone(path[1] !== "defaults" && work.problem.defaults?.options);
  if (!module.options?.length) module.options = inherited || [{ name: "standard" }];
  const name = unusedName("option ", module.options.map(nameOf), module.options.length + 1);
  module.options.push({ name });
}

export function removeOption(work, path) {
  const [module, title] = [moduleAt(work, path), titleAt(work, path.slice(0, -2))];
  const choices = choicesAmong(work, module.options);
  const name = nameOf(module.options.splice(path.at(-1), 1)[0]);
  if (!module.options.length) for (const field of ["options", "mixing"]) delete module[field];
  const wasMine = choices.some((each) => each.option === name || isGiven(get(each, ["mix", name])));
  for (const choice of choices) {
    if (choice.option === name) delete choice.option;
    if (choice.mix) put(choice, ["mix", name], undefined);
  }
  return `Removed the option ${name} of ${title}${wasMine ? ", which my design had" : ""}.`;
}

// Sets any field of the work. A life that is emptied keeps its kind, and no other is remembered,
// or the next figure in the grid would be read as another kind.
export function setField(work, path, value) {
  const entry = path[0] === "problem" && isInEntry(path) ? get(work, entryPathOf(path)) : {};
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
    return `Removed the ${titleOf(old)} of ${titleAt(work, path)}.`;
}

// An entry's amounts replace all of those above it, so its first one brings the others along.
export function setAmount(work, path, field, resource, text) {
  const entry = get(work, path);
  if (text && !entry[field]) entry[field] = { ...asMapping(aboveOf(work, path)[field]) };
  setField(work, [...path, field, resource], text || undefined);
}
