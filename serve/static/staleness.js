// Whether what is shown is of the design in the fields. Nothing that is not may look as if it were.

import { find, setAttribute, setText } from "./dom.js";
import { isUnsettled, online, panels } from "./link.js";

// "" if a part is current; "awaited" if the server is at work on it; else "unknown".
export function stateOf(part) {
  const { is_bad: isBad, awaited } = panels.status;
  if (!online() || isBad || isUnsettled()) return "unknown";
  return awaited.includes(part) ? "awaited" : "";
}

export function mark(node, state, hasContent, waits = "Working…") {
  node.classList.toggle("is-stale", Boolean(state) && hasContent);
  setAttribute(node, "aria-busy", state === "awaited");
  const label = find(".state", node);
  if (label) setText(label, !state ? "" : hasContent ? "Stale" : state === "awaited" ? waits : "");
}
