// The fields, which the server makes from the case's schema.

import { arrange, element, find, findAll, forTab, onClick, refuse, setOptions, setText } from "./dom.js";
import { ask, isAsking, isUnsettled, listen, panels, setUnsent } from "./link.js";

const TYPING_PAUSE = 450; // ms
const rows = new Map(), groups = new Map();
const typedAhead = forTab.get("typed") ?? {};
let origin = null;
let opened = null; // Tells which groups to open, once they are there.

const change = async (action, values) => refuse((await ask(action, values, { edits: true })).error);
const newGesture = () => Math.random().toString(36).slice(2);

class Row {
  constructor(field) {
    const id = `field-${field.key}`, isChoice = field.kind === "choice";
    this.input = element(isChoice ? "select" : "input", { id, name: field.key, autocomplete: "off", spellcheck: false });
    this.label = element("label", { htmlFor: id });
    this.unit = element("span", { className: "unit" });
    this.slider = element("input", { type: "range" });
    this.band = element("span", { className: "band" });
    this.track = element("span", { className: "track" }, this.band, this.slider);
    this.range = element("span", { className: "range", id: `${id}-range` });
    this.error = element("p", { className: "error", id: `${id}-error` });
    this.help = element("p", { className: "help", id: `${id}-help` });
    const parts = [this.label, this.input, this.unit, this.track, this.range, this.error, this.help];
    this.node = element("div", { className: `field is-${field.kind}` }, ...parts);
    this.node.dataset.key = this.key = field.key;
    for (const control of [this.input, this.slider]) {
      control.setAttribute("aria-describedby", `${id}-error ${id}-range ${id}-help`);
    }
    this.gesture = newGesture();
    if (field.kind === "points") {
      this.input.readOnly = true;
      onClick(this.unit.appendChild(element("button", { type: "button" }, "Remove")), () => this.send(""));
    } else if (isChoice) this.input.addEventListener("change", () => this.send(this.input.value, newGesture()));
    else this.watch();
  }

  watch() {
    const { input, slider } = this;
    input.addEventListener("focus", () => (this.gesture = newGesture()));
    input.addEventListener("input", () => {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.send(input.value), TYPING_PAUSE);
      this.holdBack(input.value);
    });
    input.addEventListener("change", () => {
      if (this.timer) this.send(input.value);
      this.gesture = newGesture();
    });
    input.addEventListener("blur", () => this.timer || setTimeout(show, 0, new Set()));
    input.addEventListener("keydown", (event) => {
      const way = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (!way || this.track.hidden) return;
      event.preventDefault();
      slider.stepUp(way);
      this.send((input.value = slider.value));
    });
    slider.addEventListener("focus", () => (this.gesture = newGesture()));
    slider.addEventListener("pointerdown", () => Object.assign(this, { gesture: newGesture(), isDragged: true }));
    for (const name of ["pointerup", "pointercancel", "blur"]) {
      slider.addEventListener(name, () => {
        this.isDragged = false;
        setTimeout(show, 0, new Set());
      });
    }
    slider.addEventListener("input", () => this.send((input.value = slider.value)));
  }

  // Typed text that is not in the design outlives a reload.
  holdBack(text) {
    if (text === null) delete typedAhead[this.key];
    else typedAhead[this.key] = text;
    forTab.set("typed", typedAhead);
    setUnsent(this.key, text !== null, Boolean(this.refusal));
  }

  async send(typed, gesture = this.gesture) {
    clearTimeout(this.timer);
    this.timer = this.refusal = null;
    const answer = await ask("edit", { key: this.key, typed, gesture }, { topic: this.key, edits: true });
    if (!answer || this.timer || isAsking(this.key)) return;
    Object.assign(this, { refusal: answer.error, sent: typed });
    this.holdBack(answer.error ? typed : null);
  }

  forget() {
    clearTimeout(this.timer);
    this.timer = this.refusal = this.sent = null;
    if (this.key in typedAhead) this.holdBack(null);
  }

  update(field, problems) {
    const { input, slider } = this, range = panels.ranges[field.key], isActive = document.activeElement === input;
    // Few of the hundreds of fields change at a time.
    const mayReplace = !isUnsettled() || (!(field.key in typedAhead) && !isAsking(field.key) && input.value === this.shown);
    const state = [field.text, field.default, field.number, input.value, mayReplace, isActive, this.isDragged, this.refusal, this.sent];
    const summary = JSON.stringify([state, range, problems, range && panels.status.is_bad]);
    if (summary === this.summary) return;
    this.summary = summary;
    setText(this.label, field.label);
    slider.setAttribute("aria-label", field.label);
    if (field.kind !== "points") setText(this.unit, field.unit);
    setText(this.help, `${field.help} (${field.key}${field.allowed && `; ${field.allowed}`})`);
    if (field.kind === "choice") {
      const choices = [...new Set([...field.choices, field.text])].filter(Boolean);
      setOptions(input, [["", `(${field.default || "none"})`], ...choices.map((one) => [one, one])]);
    } else input.placeholder = field.default;
    // "1." on its way to "1.5" must stay as it is typed.
    const isBeingTyped = isActive && input.value === this.sent && field.kind !== "choice";
    if (mayReplace) {
      if (!isBeingTyped && input.value !== field.text) input.value = field.text;
      this.shown = field.text;
      if (!this.isDragged) this.placeSlider(field);
    }
    // A problem is told at one field only: words above a slider would move it under the pointer.
    const own = problems.filter(({ keys }) => keys[0] === field.key).map(({ text }) => text);
    setText(this.error, this.refusal ?? own.join("\n"));
    input.setAttribute("aria-invalid", Boolean(this.refusal) || problems.length > 0);
    setText(this.range, range ? `can be built: ${range.text}` : "");
    this.range.classList.toggle("is-stale", Boolean(range?.is_stale) || (panels.status.is_bad && !own.length));
    const share = (value) => Math.min(Math.max((value - slider.min) / (slider.max - slider.min), 0), 1);
    this.track.classList.toggle("has-range", Boolean(range));
    if (range) this.band.style.cssText = `--from: ${share(range.ends[0])}; --to: ${share(range.ends[1])}`;
    this.words = `${field.label} ${field.key} ${field.help}`.toLowerCase().replaceAll("_", " ");
  }

  // The ends stay where they are while the value lies between them, so that the thumb does not jump.
  placeSlider({ slider: ends, number }) {
    const { slider } = this;
    if (!this.track.hidden && this.hasEnds && !ends) return;
    this.track.hidden = !ends;
    if (!ends) return;
    const isInside = (number > +slider.min && number < +slider.max) || (number === 0 && slider.min * slider.max === 0);
    if (!this.hasEnds || !isInside) {
      [slider.min, slider.max, slider.step] = ends;
      this.hasEnds = true;
    }
    slider.value = number;
  }
}

function groupNode(group) {
  const summary = element("summary"), list = element("div"), buttons = element("p", { className: "buttons" });
  const node = element("details", { className: "group" }, summary, element("p", { className: "note" }, group.help), list, buttons);
  const [add, remove] = ["Add cut-outs", "Remove this table"].map((text) => element("button", { type: "button" }, text));
  buttons.append(add, remove);
  node.dataset.key = group.key;
  node.open = Boolean(panels.view?.open_groups.includes(group.key));
  node.addEventListener("toggle", () => {
    show(new Set());
    const keys = findAll("#groups > [open]").map((one) => one.dataset.key);
    if (keys.sort().join() !== panels.view?.open_groups.join()) ask("open_groups", { keys }, { topic: "groups" });
  });
  onClick(add, async () => {
    await change("add_cutouts", { table: group.key });
    opened = (key) => key.startsWith(`${group.key}.cutouts`);
  });
  onClick(remove, () => {
    forgetTyping();
    find("#find").focus({ preventScroll: true });
    change("remove_table", { key: group.key });
  });
  return { node, summary, list, add, remove };
}

function show(changed) {
  const { design, main } = panels;
  if (!design || (changed.size && !["main", "groups", "design", "ranges", "status"].some((name) => changed.has(name)))) return;
  if (origin !== design.origin) {
    if (origin !== null) forgetTyping();
    origin = design.origin;
    rows.clear();
    for (const { list } of groups.values()) list.replaceChildren();
  }
  const seen = new Set(), sought = find("#find").value.toLowerCase().replaceAll("_", " ").split(/\s+/).filter(Boolean);
  const nodesOf = (group) =>
    group.fields.map((field) => {
      const name = `${field.kind} ${field.key}`, isNew = !rows.has(name);
      if (isNew) rows.set(name, new Row(field));
      const row = rows.get(name);
      if (isNew) row.shown = row.input.value;
      seen.add(name);
      row.update(field, design.problems.filter(({ keys }) => keys.includes(field.key)));
      if (isNew && field.key in typedAhead) row.send((row.input.value = typedAhead[field.key]));
      row.node.hidden = group.key !== "main" && !sought.every((word) => row.words.includes(word));
      return row.node;
    });
  arrange(find("#main-fields"), nodesOf(main));
  const nodes = panels.groups.map((group) => {
    if (!groups.has(group.key)) groups.set(group.key, groupNode(group));
    const { node, summary, list, add, remove } = groups.get(group.key);
    const isBad = group.fields.some(({ key }) => design.problems.some(({ keys }) => keys.includes(key)));
    if ((isBad && !node.classList.contains("is-bad")) || (!isUnsettled() && opened?.(group.key))) node.open = true;
    // The fields of a closed group wait, unless they are searched or hold typed text.
    const isNeeded = node.open || sought.length || !list.children.length || group.fields.some(({ key }) => key in typedAhead);
    if (isNeeded) arrange(list, nodesOf(group));
    else for (const { kind, key } of group.fields) seen.add(`${kind} ${key}`);
    setText(summary, group.title);
    add.hidden = !design.discs.includes(group.key);
    remove.hidden = !group.is_removable;
    node.hidden = sought.length > 0 && [...list.children].every((field) => field.hidden);
    node.classList.toggle("is-given", group.is_given);
    node.classList.toggle("is-bad", isBad);
    return node;
  });
  if (!isUnsettled()) opened = null;
  arrange(find("#groups"), nodes);
  find("#not-found").hidden = nodes.some((node) => !node.hidden);
  for (const [name, row] of rows) {
    if (seen.has(name)) continue;
    rows.delete(name);
    row.forget();
  }
}

// Before an undo, or anything else that replaces what the fields hold.
export function forgetTyping() {
  for (const row of rows.values()) row.forget();
}

export function openGroup(key) {
  find("#find").value = "";
  const { node } = groups.get(key);
  node.open = true;
  show(new Set());
  find("input", node).focus();
}

function watchText() {
  const area = find("#text"), error = find("#text-error");
  const hold = (text) => {
    forTab.set("text", text);
    area.classList.toggle("is-edited", text !== null);
    if (text === null) area.value = panels.text;
    setText(error, text === null ? "" : "Not applied yet.");
  };
  area.addEventListener("input", () => hold(area.value));
  onClick("#discard-text", () => hold(null));
  onClick("#apply-text", async () => {
    forgetTyping();
    const answer = await ask("rewrite", { text: area.value }, { edits: true });
    if (answer.error) setText(error, answer.error);
    else hold(null);
  });
  if (forTab.get("text") !== null) {
    hold((area.value = forTab.get("text")));
    find("#as-text").open = true;
  }
  listen((changed) => changed.has("text") && !area.classList.contains("is-edited") && (area.value = panels.text));
}

find("#find").addEventListener("input", () => {
  show(new Set());
  for (const node of findAll("#groups > details")) node.open = !node.hidden && find("#find").value.trim().length > 1;
});
listen(show);
watchText();
