// The bar at the top: undo, pin and save. It starts the other parts of the page.

import { find, onClick, refuse, setEnabled, setItems, setText } from "./dom.js";
import { ask, connect, isUsable, listen, online, panels } from "./link.js";
import { forgetTyping } from "./form.js";
import "./stage.js";
import "./answer.js";
import "./errands.js";

async function act(action, values = {}, edits = false) {
  if (edits) forgetTyping();
  refuse((await ask(action, values, { edits })).error);
}

function showFile(file) {
  const save = find("#save"), outside = file?.outside_change;
  save.hidden = !file?.is_design;
  find("#outside").hidden = !outside;
  if (!file) return;
  const isSaved = file.is_saved && !outside;
  setText(save, isSaved ? `${file.name} is saved` : `Save over ${file.name}`);
  setEnabled(save, isUsable() && !isSaved);
  setText(find("#outside span"), `${file.name} was ${outside === "gone" ? "removed" : "changed"} outside this page.`);
  find("#take-file").hidden = outside === "gone";
  find("#overwrite").hidden = !file.is_design;
}

listen(() => {
  const { design, file } = panels;
  find("#offline").hidden = online();
  find("#bench").hidden = !design;
  setEnabled(find("#undo"), online() && Boolean(design?.can_undo));
  setEnabled(find("#redo"), online() && Boolean(design?.can_redo));
  setEnabled(find("#pin"), isUsable());
  if (!design) return;
  document.title = `${design.title} – Trochos`;
  setText(find("#title"), design.title);
  setText(find("#drive"), design.drive);
  setText(find("#pin"), panels.pinned ? "Pin this instead" : "Pin");
  find("#notes").hidden = !design.notes.length;
  setItems(find("#notes ul"), design.notes);
  showFile(file);
});

onClick("#undo", () => act("undo", { steps: 1 }, true));
onClick("#redo", () => act("undo", { steps: -1 }, true));
onClick("#pin", () => act("pin", { is_on: true }));
onClick("#unpin", () => {
  find("#pin").focus();
  act("pin", { is_on: false });
});
onClick("#back-to-pinned", () => act("back_to_pinned", {}, true));
onClick("#save", () => act("save"));
onClick("#overwrite", () => act("save", { over: panels.file.outside_change }));
onClick("#take-file", () => act("take_file", {}, true));
onClick("#refusal button", () => refuse(""));
addEventListener("keydown", (event) => {
  // Text that is no part of the design has the browser's own undo.
  if (!(event.ctrlKey || event.metaKey) || event.target.matches("textarea, dialog *, #find, #study *")) return;
  const steps = { z: event.shiftKey ? -1 : 1, y: -1 }[event.key.toLowerCase()];
  if (!steps) return;
  event.preventDefault();
  act("undo", { steps }, true);
});
connect();
