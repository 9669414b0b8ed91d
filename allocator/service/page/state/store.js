// The work, kept in the browser, with undo. Values stay as typed; the server reads and checks them.

import { laidOut } from "./layout.js";
import { show, view } from "./view.js";

const [KEY, PAST_KEY] = ["allocator.work", "allocator.past"];
const MOST_STEPS = 200;
const MOST_KEPT_PAST = 500_000; // characters

// An edit that cannot be made. Nothing of it is applied.
export class Refusal extends Error {}

export const blank = () => ({
  problem: { modules: [{ name: "module 1" }] },
  resources: [], // their names, in the order of their columns
  resourceIds: {}, // name → identity
  hasMttr: false, // whether a module has had one, which keeps its column
  mine: {}, // my design: module name → { units, required, option, mix }
  compare: false, // with my design
  cautions: [], // the warnings of imported tables
  checked: [], // and those of them that the user has marked
  report: null, // { depth }, if the modules are from a utilization report
  seconds: "20",
});

export function kept(storage, key, isSound) {
  try {
    const value = JSON.parse(window[storage].getItem(key));
    return isSound(value) ? value : null;
  } catch {
    return null; // storage is off, or holds something else
  }
}

const keptWork = () => kept("localStorage", KEY, (value) => Array.isArray(value.problem.modules));

// An earlier release may have kept less.
const restored = (stored) => laidOut({ ...blank(), ...stored });

export let work = restored(keptWork());
const past = kept("sessionStorage", PAST_KEY, Array.isArray) ?? [];
let future = [];
let typedIn = null;

export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;
export const isTypedIn = (key) => typedIn !== null && key === typedIn;
export let isKept = true;

// `change` alters a copy of the work, and may return what the user must be told of that.
// Keystrokes in the field `typing` are undone together, and leave other fields' faults standing.
// Each starts from the work as it was before the first, so a half-typed text leaves no trace.
export function edit(change, typing = null) {
  const before = JSON.stringify(work);
  const typesOn = isTypedIn(typing);
  const draft = JSON.parse(typesOn ? past.at(-1) : before);
  let text;
  try {
    text = change(draft);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    show({ notice: { text: error.message, refused: true } });
    return false;
  }
  const differs = JSON.stringify(laidOut(draft)) !== before;
  if (differs) {
    if (!typesOn) past.push(before);
    if (past.length > MOST_STEPS) past.shift();
    [future, typedIn] = [[], typing];
  }
  const isAt = ({ key }) => key === typing || (key && typing.startsWith(`${key.slice(0, -1)},`));
  const faults = typing ? view.faults.filter((fault) => !isAt(fault)) : [];
  become(draft, typeof text === "string" ? { text, undoable: differs } : null, faults);
  return true;
}

export const undo = () => step(past, future);
export const redo = () => step(future, past);

function step(from, to) {
  if (!from.length) return;
  to.push(JSON.stringify(work));
  typedIn = null;
  become(restored(JSON.parse(from.pop())));
}

function become(next, notice = null, faults = []) {
  work = next;
  try {
    localStorage.setItem(KEY, JSON.stringify(work));
    isKept = true;
  } catch {
    isKept = false;
  }
  show({ notice, faults });
}

// Not on leaving the field, as the user may only be looking a figure up in another window.
addEventListener("focusin", ({ target }) => {
  if (target.dataset?.path !== typedIn) typedIn = null;
});

addEventListener("storage", (event) => {
  if (event.key !== KEY || !keptWork()) return;
  past.push(JSON.stringify(work));
  [work, future, typedIn] = [restored(keptWork()), [], null];
  show({ notice: { text: "The work was changed in another tab.", undoable: true }, faults: [] });
});

addEventListener("beforeunload", (event) => {
  document.activeElement?.blur(); // which commits a name that is being typed
  if (!isKept) event.preventDefault();
});

addEventListener("pagehide", () => {
  let size = 0;
  const recent = past.toReversed().filter((each) => (size += each.length) < MOST_KEPT_PAST);
  try {
    sessionStorage.setItem(PAST_KEY, JSON.stringify(recent.reverse()));
  } catch {
    // Only the steps to undo are lost.
  }
});
