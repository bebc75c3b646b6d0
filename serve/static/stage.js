// The drawings, and the controls that choose what they show.
/* global describe, drawBars, drawTable, partCentre, peakForce, placeTip, reachOf, seen */

import { element, find, forTab, onClick, refuse, sentence, setEnabled, setHtml, setOptions, setText } from "./dom.js";
import { ask, isAsking, listen, online, panels } from "./link.js";
import { Screen } from "./screen.js";
import { mark, stateOf } from "./staleness.js";

const NO_DRAWING = "The drawing comes once the marked values are put right.";
const TABLES_DELAY = 40; // ms
const MOST_ZOOM = 200, DEGREES_PER_SECOND = 30, LONGEST_STEP = 6;
const now = new Screen(find("#now-screen"), repaint), pinned = new Screen(find("#pinned-screen"), repaint);
const [crank, angle, stress, tip] = ["#crank", "#angle", "#stress", ".tip"].map((name) => find(name));
const wholeDrive = () => ({ zoom: 1, centre: [0, 0], tooth: null });
// With a `tooth`, each screen centres on that pin's contact, or on the most pressed one for "worst".
let lens = forTab.get("lens") ?? wholeDrive(), origin = null;
let held = { key: null, peak: 0 }, playedAt = null, frame = null, tabled = null, listedMargins = "";
stress.value = forTab.get("stress") ?? stress.value;

// The last picture, while it still shows the design's parts. Else the sketch.
function drawnNow() {
  const { picture, sketch, view } = panels;
  return picture && view?.fits_parts ? picture : sketch;
}

function toothOf(drawn, which) {
  const { drive } = drawn, pins = drive.discs[drawn.disc].groups.pins, pressures = (pins.pressure ?? pins.force)[0];
  const index = which === "worst" ? pressures.indexOf(Math.max(...pressures)) : Math.min(which, pressures.length - 1);
  const centre = partCentre(pins, index, 0), inward = 1 - pins.radius / pins.circle_radius;
  const contact = pins.force[0][index] ? [pins.x[0][index], pins.y[0][index]] : centre.map((one) => one * inward);
  return { index, count: pressures.length, place: seen(contact, drive.frame_turn[0]), pitch: (2 * Math.PI * pins.circle_radius) / pressures.length };
}

function paint() {
  frame = null;
  const { picture, view } = panels, drawn = drawnNow(), other = panels.pinned && panels.pinned_picture;
  const drives = [drawn, other].filter(Boolean).map((one) => one.drive);
  // Like the colours, the arrows keep their scale while the crank turns.
  if (picture) held = { key: view.key, peak: Math.max(peakForce(picture.drive), held.key === view.key ? held.peak : 0) };
  const scales = {
    reach: Math.max(1e-3, ...drives.map(reachOf)),
    size: Math.max(0, ...drives.map((one) => one.size)),
    peak: Math.max(held.peak, other ? peakForce(other.drive) : 0),
    colours: panels.scales[stress.value],
  };
  if (drawn?.fields && lens.tooth !== null) lens.centre = toothOf(drawn, lens.tooth).place;
  now.show(drawn, picture, view?.is_preview ? panels.preview_meshes : panels.meshes, stress.value, lens, scales);
  const itsLens = other && lens.tooth !== null ? { ...lens, centre: toothOf(other, lens.tooth).place } : lens;
  pinned.show(other || null, other || null, panels.pinned_meshes, stress.value, itsLens, scales);
  showLegend(picture?.fields.length ? scales.colours : null);
  // The bars and tables wait for the drawing's frame.
  if (picture !== tabled) setTimeout(showPosition, TABLES_DELAY);
  now.figure.dataset.painted = stateOf("picture") ? "" : view?.key; // For tests and benchmarks.
}

function repaint() {
  if (panels.design) frame ??= requestAnimationFrame(paint);
}

function showLegend(scale) {
  const legend = find("#legend"), marks = scale ? panels.picture.fields.flatMap((field) => field[stress.value].marks) : [];
  legend.hidden = !scale;
  const told = marks.length ? `Ringed: ${marks.map(({ text }) => text).join("; ")}. ` : "";
  const without = panels.picture && stress.value ? "A rigid disc has no contour." : "";
  setText(find("#marks"), scale ? `${told}Pink is above the scale${stress.value !== "von_mises" ? ", and green below it" : ""}: under a contact, the mesh sets the peak.` : without);
  if (!scale || legend.dataset.scale === JSON.stringify(scale)) return;
  legend.dataset.scale = JSON.stringify(scale);
  const { levels, colours } = scale, every = levels.length > 9 ? 2 : 1, zero = Math.max(levels.indexOf(0), 0);
  legend.setAttribute("aria-label", `The contour's scale, from ${levels[0]} to ${levels.at(-1)} MPa`);
  const bands = levels.map((level, place) => {
    const band = element("span", {}, element("i", {}, (place - zero) % every ? "" : `${level}`));
    band.style.background = colours[place + 1];
    return band;
  });
  legend.replaceChildren(...bands, element("b", {}, "MPa"));
}

function showPosition() {
  const { picture } = panels;
  if (picture === tabled) return;
  tabled = picture;
  markPosition();
  if (!picture) return;
  const { drive } = picture, [charts, tables] = [".charts", "#loaded"].map((name) => find(name));
  charts.replaceChildren();
  tables.replaceChildren();
  for (const [name, group] of Object.entries(drive.discs[picture.disc].groups)) {
    drawBars(charts, now.front.namespaceURI, drive, name, group, "force")(0);
    drawTable(tables, name, group)(0);
  }
  setHtml(find("#contacts"), picture.contacts);
  setText(find("#windup"), picture.windup);
  setText(find("#command"), picture.command);
}

// A picture one step behind the crank is still a true one, and says its own angle.
function pictureState() {
  const { view, design } = panels, state = stateOf("picture");
  return state === "awaited" && view?.key === design.key && !view.worst ? "" : state;
}

function markPosition() {
  find("#position").hidden = !tabled;
  mark(find("#position"), pictureState() || (tabled !== panels.picture && playedAt === null ? "awaited" : ""), true);
}

function show(changed) {
  const { design, view, picture, status } = panels;
  if (!design) return;
  if (origin !== null && origin !== design.origin) {
    look(wholeDrive());
    setOptions(find("#margin"), []);
  }
  origin = design.origin;
  showControls();
  pinned.figure.hidden = !panels.pinned;
  find("#stage").classList.toggle("has-pinned", Boolean(panels.pinned));
  setText(find("b", pinned.figure), "Pinned");
  setText(find(".caption", pinned.figure), view?.pinned_error || (panels.pinned_picture?.caption ?? ""));
  setText(find("b", now.figure), view?.worst ? `Worst for ${view.worst}:` : panels.pinned ? "Now" : "");
  setText(find(".caption", now.figure), !view ? NO_DRAWING : view.error ? sentence(view.error) : picture ? picture.caption : "");
  find("#stage").classList.toggle("is-empty", !view);
  now.figure.classList.toggle("has-failed", Boolean(view?.error));
  const waits = status.is_compiling ? "Compiling, once…" : "Solving…";
  mark(now.figure, pictureState(), Boolean(picture), waits);
  markPosition();
  for (const node of [find("#legend"), find("#marks")]) node.classList.toggle("is-stale", now.figure.classList.contains("is-stale"));
  if (view?.is_preview && !stateOf("picture")) setText(find(".state", now.figure), "On the unmodified disc's mesh; refining…");
  now.figure.classList.toggle("is-preview", Boolean(view?.is_preview));
  if (["picture", "sketch", "view", "scales", "pinned", "pinned_picture", "status"].some((name) => changed.has(name)) || !changed.size) repaint();
  if (playedAt !== null && (!online() || !view || view.error)) setPlaying(false);
  if (playedAt !== null && !status.awaited.includes("picture") && !isAsking("turn")) advance();
}

function showControls() {
  const { design, view, margins } = panels, layer = find("#layer");
  setOptions(layer, design.layers.map((name, place) => [`${place}`, name]));
  layer.hidden = design.layers.length < 2;
  if (margins.length) setOptions(find("#margin"), margins.map((name) => [name, name]));
  if (margins.length && margins.join() !== listedMargins) find("#margin").value = view.worst || margins[0];
  listedMargins = margins.join();
  find("#margin").parentNode.hidden = !find("#margin").options.length;
  setEnabled(find("#worst"), margins.length > 0 && !stateOf("verdict"));
  find("#worst").title = margins.length ? "" : "It comes with the verdict";
  find("#leave-worst").hidden = !view?.is_altered;
  if (!view || isAsking("turn")) return;
  if (!isAsking("layer")) layer.value = view.layer;
  if (document.activeElement !== angle) angle.value = +view.angle.toFixed(3);
  // The worst position may lie in any turn of the crank, and the slider then covers that turn.
  if (!crank.matches(":active")) {
    const first = view.angle >= +crank.min && view.angle <= +crank.max ? +crank.min : 360 * Math.floor(view.angle / 360);
    Object.assign(crank, { min: first, max: first + 360, value: view.angle });
  }
}

async function turn(to) {
  refuse((await ask("turn", { angle: to }, { topic: "turn" }))?.error);
}

function advance() {
  const step = Math.min(Math.max(Math.round((DEGREES_PER_SECOND * (performance.now() - playedAt)) / 1000), 1), LONGEST_STEP);
  playedAt = performance.now();
  turn(Math.round(panels.view.angle) + step);
}

function setPlaying(isPlaying) {
  playedAt = isPlaying ? performance.now() : null;
  setText(find("#play"), isPlaying ? "Pause" : "Play");
  if (isPlaying) advance();
}

function look(changes) {
  lens = { ...lens, ...changes };
  lens.zoom = Math.min(Math.max(lens.zoom, 1), MOST_ZOOM);
  if (lens.zoom === 1) lens = wholeDrive();
  forTab.set("lens", lens);
  setText(find("#tooth"), lens.tooth === null ? "Zoom to a tooth" : "Next tooth");
  now.layers.parentNode.parentNode.classList.toggle("is-zoomed", lens.zoom > 1);
  repaint();
}

function zoomToTooth(which) {
  const drawn = drawnNow();
  if (!drawn) return;
  const { place, pitch } = toothOf(drawn, which);
  look({ tooth: which, centre: place, zoom: lens.tooth === null ? Math.max(reachOf(drawn.drive) / (1.1 * pitch), 2) : lens.zoom });
}

function zoomAbout(factor, place = null) {
  const zoom = Math.min(Math.max(lens.zoom * factor, 1), MOST_ZOOM);
  look(place ? { zoom, tooth: null, centre: lens.centre.map((one, axis) => place[axis] + ((one - place[axis]) * lens.zoom) / zoom) } : { zoom });
}

function watch(screen) {
  const { layers } = screen, pan = (by) => look({ tooth: null, centre: lens.centre.map((one, axis) => one + by[axis]) });
  let grabbed = null;
  layers.addEventListener("wheel", (event) => {
    if (!screen.drawn || !(event.ctrlKey || lens.zoom > 1)) return;
    event.preventDefault();
    zoomAbout(Math.exp(-0.003 * event.deltaY), screen.placeOf(event));
  }, { passive: false });
  layers.addEventListener("dblclick", (event) => {
    const { group, number } = event.target.closest("[data-group]")?.dataset ?? {};
    if (group === "pins") zoomToTooth(number - 1);
    else if (screen.drawn) zoomAbout(2, screen.placeOf(event));
  });
  layers.addEventListener("pointerdown", (event) => {
    grabbed = lens.zoom > 1 && event;
    explain(event, screen.drawn);
  });
  layers.addEventListener("pointermove", (event) => {
    if (!grabbed || !event.buttons) return explain(event, screen.drawn);
    const [from, to] = [grabbed, event].map((one) => screen.placeOf(one));
    pan([from[0] - to[0], from[1] - to[1]]);
    grabbed = event;
  });
  layers.addEventListener("pointerleave", (event) => event.pointerType !== "touch" && (tip.hidden = true));
  layers.addEventListener("keydown", (event) => {
    const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5, 0: 0 }[event.key];
    if (event.ctrlKey || event.metaKey || !(factor !== undefined || (way && lens.zoom > 1))) return;
    event.preventDefault();
    if (way) pan(way.map((one) => (one * screen.front.viewBox.baseVal.width) / 8));
    else zoomAbout(factor);
  });
}

function explain(event, drawn) {
  const { group: name, number } = event.target.closest("[data-group]")?.dataset ?? {};
  const group = drawn?.fields && drawn.drive.discs[drawn.disc].groups[name];
  tip.hidden = !group;
  if (!group) return;
  const isStale = drawn === panels.picture && now.figure.classList.contains("is-stale");
  tip.textContent = (isStale ? "Stale\n" : "") + describe(group, number - group.first, 0);
  placeTip(tip, event);
}

async function goToWorst() {
  setPlaying(false);
  refuse((await ask("go_to_worst", { margin: find("#margin").value })).error);
}

[now, pinned].forEach(watch);
find(".charts").addEventListener("pointermove", (event) => explain(event, panels.picture));
find(".charts").addEventListener("pointerleave", () => (tip.hidden = true));
for (const name of ["scroll", "input"]) addEventListener(name, () => (tip.hidden = true), true);
for (const [control, event] of [[crank, "input"], [angle, "change"]]) {
  control.addEventListener(event, () => {
    setPlaying(false);
    angle.value = control.value;
    turn(control.value);
  });
}
stress.addEventListener("change", () => {
  forTab.set("stress", stress.value);
  repaint();
});
find("#layer").addEventListener("change", ({ target }) => ask("choose_layer", { layer: +target.value }, { topic: "layer" }));
find("#margin").addEventListener("change", () => panels.view?.worst && goToWorst());
onClick("#worst", goToWorst);
onClick("#leave-worst", () => {
  find("#worst").focus();
  ask("leave_worst");
});
onClick("#play", () => panels.view && setPlaying(playedAt === null));
onClick("#tooth", () => {
  const tooth = lens.tooth !== null && drawnNow() && toothOf(drawnNow(), lens.tooth);
  zoomToTooth(tooth ? (tooth.index + 1) % tooth.count : "worst");
});
onClick("#zoom-in", () => zoomAbout(1.5));
onClick("#zoom-out", () => zoomAbout(1 / 1.5));
onClick("#whole", () => look(wholeDrive()));
look({});
listen(show);
