// The verdict, the figures, the comparison and the study. Their words and numbers all come from the server.

import { find, findAll, forTab, onClick, sentence, setEnabled, setHtml, setItems, setText } from "./dom.js";
import { openGroup } from "./form.js";
import { ask, isUnsettled, isUsable, listen, online, panels } from "./link.js";
import { mark, stateOf } from "./staleness.js";

const PARTS = ["stiffness", "verdict", "rating", "sweep"];
let studyRefusal = "";

// That of a tolerance study of this very design.
function studyVerdict() {
  return find("#study-result:not([hidden], .is-stale) .verdict");
}

function showFindings() {
  for (const node of findAll("[data-part]").filter((one) => PARTS.includes(one.dataset.part))) {
    const { part, figure } = node.dataset, found = panels[part];
    mark(node, stateOf(part), Boolean(found), node.id === "verdict" ? "Searching for the worst position…" : undefined);
    for (const slot of findAll("[data-html]", node)) setHtml(slot, found?.html[slot.dataset.html] ?? "");
    for (const slot of findAll(".failure", node)) {
      setText(slot, found?.error ? sentence(found.error) : "");
    }
    if (!figure) continue;
    setText(find("output", node), found ? (found.figures[figure]?.text ?? "-") : "");
    setText(find("small", node), found?.error ? "not found" : (found?.figures[figure]?.note ?? ""));
    node.title = found?.error ?? "";
  }
  const verdict = find("#verdict"), state = stateOf("verdict"), { problems } = panels.design;
  if (state && panels.verdict) setText(find(".state", verdict), `Stale: of an earlier design.${state === "awaited" ? " Judging this one…" : ""}`);
  find("#problems").hidden = !problems.length;
  find("#problems span").hidden = !panels.view;
  setItems(find("#problems ul"), problems.map(({ text }) => text));
  const scatter = studyVerdict(), fails = scatter?.classList.contains("bad") && find(".headline", scatter).textContent;
  find("#nominal").hidden = !panels.design.has_tolerances || !find(".verdict", verdict) || Boolean(state);
  find("#nominal").className = `banner ${fails ? "bad" : scatter ? "" : "open"}`;
  const made = scatter ? find(".headline", scatter).textContent : "Run the tolerance study to judge the drive as it will be made.";
  setText(find("#nominal"), `That is the nominal drive. ${scatter ? "With its tolerances: " : ""}${made}`);
  // On a narrow screen, this line stands above the drawing.
  const glance = find("#glance"), current = !state && find(".verdict", verdict);
  const headline = current ? find(".headline", current).textContent : state === "awaited" ? "Judging…" : state ? "Stale" : "No verdict.";
  setText(glance, problems.length ? "This cannot be built." : fails || headline);
  glance.className = `verdict ${problems.length || fails ? "bad" : current ? current.classList[1] : ""}`;
}

function showComparison() {
  const node = find("#comparison");
  node.hidden = !panels.pinned;
  setHtml(find(".body", node), panels.pinned?.html ?? "");
  mark(node, stateOf(""), true);
}

function showStudy() {
  const { study, design } = panels, bar = find("#study progress"), result = find("#study-result");
  setText(find("#run-study"), study?.is_running ? "Stop" : "Run");
  setEnabled(find("#run-study"), study?.is_running ? online() : isUsable());
  bar.hidden = !study?.is_running;
  if (study?.total) Object.assign(bar, { max: study.total, value: study.done });
  else bar.removeAttribute("value");
  const isStale = Boolean(study) && (study.key !== design.key || isUnsettled());
  result.hidden = !study?.html;
  setHtml(find(".body div", result), study?.html ?? "");
  mark(result, isStale ? "unknown" : "", true);
  findAll("a[download]", result).forEach((link, place) => {
    link.hidden = !study?.files?.[place];
    if (!link.hidden) link.href = study.files[place].href;
  });
  const progress = study?.total ? `${study.done} of ${study.total} drives, with those that rank the tolerances` : "Starting…";
  const outcome = study?.html ? `${isStale ? "Stale: " : ""}${find(".headline", result).textContent}` : "";
  setText(find("#study-status"), study?.is_running ? progress : (study?.stopped ?? outcome));
  find("#to-study").hidden = !study?.html;
  setText(find("#study-error"), sentence(studyRefusal || (study?.error ?? "")));
}

onClick("#run-study", async () => {
  const values = { samples: find("#samples").value, seed: find("#seed").value };
  studyRefusal = (await (panels.study?.is_running ? ask("stop_study") : ask("study", values))).error;
});
onClick("#to-tolerances", () => openGroup("tolerances"));
for (const input of [find("#samples"), find("#seed")]) {
  input.value = forTab.get(input.id) ?? input.value;
  input.addEventListener("input", () => forTab.set(input.id, input.value));
}
for (const details of findAll("#details > details")) {
  details.open = forTab.get(details.id) ?? details.open;
  details.addEventListener("toggle", () => forTab.set(details.id, details.open));
}
listen((changed) => {
  if (!panels.design) return;
  if (changed.has("design")) studyRefusal = "";
  showStudy();
  showFindings();
  showComparison();
});
