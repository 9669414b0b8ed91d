// What is on the screen, but is no part of the work: it is neither kept nor undone.

export const view = {
  notice: null, // { text, undoable, refused }
  token: "",
  needsToken: false,
  search: "",
  selected: new Set(), // names of modules
  folded: new Set(), // subsystems
  mostRows: 500,
  mostBlocks: 20,
  details: null, // the identity of the module or option that is open
  faults: [],
  job: null, // { text, seconds, cancel }
  solved: null, // { asked, found }
  point: null, // the chosen point of the frontier: { number, design, verdict }
  diagram: {},
  strap: {},
  importing: null,
};

export const listeners = [];

export function show(changes = {}) {
  Object.assign(view, changes);
  for (const listener of listeners) listener();
}
