// The first dialog, dropped files and downloads.

import { element, find, findAll, forGood, forTab, onClick, refuse, sentence, setEnabled, setOptions, setText } from "./dom.js";
import { ask, isUsable, listen, panels } from "./link.js";

const dialog = find("#start"), wishForm = find("#wish"), limits = document.body.dataset;
const lastDesign = forGood.get("design");
let origin, firstText, startRefusal = "";

const wish = () => Object.fromEntries(new FormData(wishForm));

// The tab that asked for an errand is the one that saves its file.
async function run(action, values, options) {
  const answer = await ask(action, values, options);
  startRefusal = dialog.open ? answer.error : "";
  refuse(dialog.open ? "" : answer.error);
  if (answer.errand) forTab.set("errand", answer.errand);
}

async function inBase64(file) {
  const reader = new FileReader();
  await new Promise((done, fail) => Object.assign(reader, { onload: done, onerror: fail }).readAsDataURL(file));
  return reader.result.split(",")[1] ?? "";
}

async function upload(files) {
  let problem = "";
  if (files.length > limits.uploadFiles || files.reduce((sum, file) => sum + file.size, 0) > limits.uploadBytes) {
    problem = `Too much to upload; allowed: ${limits.uploadFiles} files, of ${limits.uploadBytes / 1e6} MB in all.`;
  }
  const read = problem ? null : await Promise.all(files.map(async (file) => [file.name.slice(-200), await inBase64(file)])).catch(() => null);
  if (read) return run("upload", { files: read, wish: wish(), is_new: dialog.open });
  startRefusal = problem || "This cannot be read; allowed: files, and no folder.";
  if (!dialog.open) refuse(startRefusal);
  showErrand();
}

function showErrand() {
  const { errand, design } = panels, refusal = dialog.open && startRefusal;
  const error = refusal || errand?.refusal || errand?.error, isRunning = !refusal && errand?.is_running;
  const isOfDialog = dialog.open && (refusal || errand?.kind === "start");
  const [banner, other] = (isOfDialog ? ["#start-errand", "#errand"] : ["#errand", "#start-errand"]).map((name) => find(name));
  const content = [];
  if (isRunning) content.push(element("progress"), ` ${errand.doing}…`);
  else if (error) content.push(sentence(error.replace(/^--/gm, "")));
  else if (errand?.file) {
    const isStale = errand.key !== design.key, verdict = find("#glance");
    content.push(element("a", { href: errand.file.href, download: "" }, errand.file.name), isStale ? " is of an earlier design." : " is ready.");
    const judged = isStale || errand.file.name.endsWith(".html") || verdict.classList.contains("good");
    const unjudged = verdict.classList.contains("bad") ? verdict.textContent : "This design has no verdict that it holds.";
    const warnings = [...(judged ? [] : [unjudged]), ...errand.warnings];
    if (warnings.length) content.push(element("ul", {}, ...warnings.map((text) => element("li", {}, sentence(text)))));
  }
  other.hidden = true;
  banner.hidden = !content.length;
  banner.className = `banner ${error ? "bad" : content.length > 2 ? "open" : ""}`;
  const next = element("div", {}, ...content);
  if (find("div", banner).innerHTML !== next.innerHTML) find("div", banner).replaceWith(next);
  setText(find("button", banner), isRunning ? "Cancel" : "Close");
  for (const input of findAll("input", wishForm)) {
    input.setAttribute("aria-invalid", isOfDialog && new RegExp(`^(--)?${input.name} =`).test(error));
  }
  if (errand?.file && forTab.get("errand") === errand.id) {
    forTab.set("errand", null);
    element("a", { href: errand.file.href, download: "" }).click();
  }
}

function show(changed) {
  const { design, errand } = panels;
  if (!design && !dialog.open) dialog.showModal();
  if (design && origin !== undefined && design.origin !== origin) dialog.close();
  origin = design?.origin ?? null;
  // A design that the command line opened must not push out the unsaved one of the last time.
  firstText ??= panels.text;
  find("#close-start").hidden = !design;
  find("#resume").hidden = !lastDesign || lastDesign.text === panels.text;
  if (design) {
    if (changed.has("text") && panels.text !== firstText) forGood.set("design", { title: design.title, text: panels.text });
    setOptions(find("#part"), design.parts.map((part) => [part, part]));
    const isFree = isUsable() && !errand?.is_running;
    for (const button of findAll("[data-download]")) setEnabled(button, isFree);
  }
  showErrand();
}

for (const [name, value] of Object.entries(forTab.get("wish") ?? {})) wishForm.elements[name].value = value;
wishForm.addEventListener("input", () => forTab.set("wish", wish()));
wishForm.addEventListener("submit", (event) => {
  event.preventDefault();
  run("size", { wish: wish() });
});
if (lastDesign) setText(find("#resume button"), `Go on with “${lastDesign.title}”`);
onClick("#resume button", () => run("resume", { text: lastDesign.text }, { edits: true }));
for (const button of findAll("[data-example]")) onClick(button, () => run("example", { name: button.dataset.example }, { edits: true }));
for (const button of findAll("[data-download]")) onClick(button, () => run("download", { kind: button.dataset.download, part: find("#part").value }));
onClick("#case", async () => {
  // The click may have ended an edit, which the file must hold.
  const { error } = await ask("catch_up");
  if (error) refuse(error);
  else element("a", { href: "/files/case", download: "" }).click();
});
for (const banner of ["#errand", "#start-errand"]) {
  onClick(`${banner} button`, () => {
    startRefusal = "";
    ask("dismiss");
  });
}
onClick("#new", () => {
  dialog.showModal();
  showErrand();
});
onClick("#close-start", () => dialog.close());
dialog.addEventListener("close", () => {
  startRefusal = "";
  if (panels.design) showErrand();
  else dialog.showModal();
});
find("#pick").addEventListener("change", async ({ target }) => {
  if (target.files.length) await upload([...target.files]);
  target.value = "";
});
for (const name of ["dragover", "dragleave", "drop"]) {
  addEventListener(name, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("is-dropped-on", name === "dragover");
    if (name === "drop" && event.dataTransfer.files.length) upload([...event.dataTransfer.files]);
  });
}
listen(show);
