// The last result, kept across a reload. It holds its question, so it is known when it is stale.

import { form } from "./form.js";
import { kept } from "./store.js";
import { show, view } from "./view.js";

const KEY = "allocator.solved";
const MOST_KEPT = 2_000_000; // characters

// Another release may have answered otherwise.
view.solved = kept("sessionStorage", KEY, (value) => value.version === form.version)?.solved;

export function showSolved(solved, changes = {}) {
  const bare = solved && { ...solved, found: { ...solved.found, frontier: undefined } };
  const texts = [solved, bare].map((each) =>
    JSON.stringify({ version: form.version, solved: each }),
  );
  try {
    sessionStorage.removeItem(KEY);
    sessionStorage.setItem(KEY, texts.find((text) => text.length < MOST_KEPT) ?? "null");
  } catch {
    // It can be solved again.
  }
  show({ solved, ...changes });
}
