// The report's drawing of the block diagram, with the report's styles kept apart from the page's.

import { view } from "../state/view.js";

// In a narrow window it scrolls, as its boxes cannot shrink.
const OWN_STYLE = `
  :host { display: block; font: 14px/1.45 system-ui, sans-serif; }
  .diagram { min-width: 840px; overflow: visible; }`;
let drawn = null;

// This is the page's only markup from the server, whose templates escape users' text.
export function fillPicture() {
  const host = document.getElementById("picture");
  const { markup = "", style = "" } = view.diagram;
  if (host.shadowRoot && markup === drawn) return;
  drawn = markup;
  const root = host.shadowRoot ?? host.attachShadow({ mode: "open" });
  const sheet = document.createElement("style");
  sheet.textContent = style.replace(":root", ":host") + OWN_STYLE;
  root.innerHTML = markup;
  root.prepend(sheet);
}
