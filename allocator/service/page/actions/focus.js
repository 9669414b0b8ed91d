// Bring a field into sight, wherever it is hidden, and put the cursor in it.

import { entryPathOf, isInEntry } from "../edits/modules.js";
import { keyOf } from "../state/faults.js";
import { ID, pathOf } from "../state/layout.js";
import { get } from "../state/paths.js";
import { work } from "../state/store.js";
import { show, view } from "../state/view.js";

const fieldAt = (path, within = document) =>
  within.querySelector(`[data-path="${CSS.escape(keyOf(path))}"]`);

// Says whether there is such a field.
export function goTo(path) {
  if (!path) return false;
  if (isInEntry(path) && path.length > entryPathOf(path).length && !fieldAt(path)) {
    if (path[1] === "modules")
      show({ search: "", folded: new Set(), mostRows: Math.max(view.mostRows, path[2] + 1) });
    if (!fieldAt(path)) openDetails(entryPathOf(path));
  }
  const field = fieldAt(path);
  field?.closest("details")?.setAttribute("open", "");
  field?.focus();
  field?.select?.();
  return Boolean(field);
}

export function openDetails(path) {
  show({ details: get(work, path)[ID] });
  document.getElementById("details").focus();
}

export function closeDetails() {
  const path = pathOf(work, view.details);
  show({ details: null });
  fieldAt(path)?.focus();
}
