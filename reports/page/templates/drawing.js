"use strict";
// The drive, its bars and its tables, for the report and the design page. The data's y points up, and SVG's down.

const UNITS = { force: "N", pressure: "MPa" };

function shape(parent, tag, attributes = {}, text = "") {
  const node = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  node.textContent = text;
  return set(node, attributes);
}

function set(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

// Four figures, as in the tables.
function shown(value) {
  const size = Math.abs(value);
  if (size === 0) return "0";
  return size < 1e-4 ? value.toExponential(2) : value.toFixed(Math.max(0, 3 - Math.floor(Math.log10(size))));
}

function greatest(rows) {
  return rows.reduce((most, row) => Math.max(most, ...row), 0);
}

// The first of 1, 2 or 5 times a power of ten that is at least `least`.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least);
}

function polar(radius, degrees, [x, y] = [0, 0]) {
  const angle = (degrees * Math.PI) / 180;
  return [x + radius * Math.sin(angle), y + radius * Math.cos(angle)];
}

// A point as it is seen from the fixed member, in SVG's coordinates.
function seen([x, y], frameTurn) {
  const [sin, cos] = polar(1, frameTurn);
  return [x * cos + y * sin, x * sin - y * cos];
}

// Along +Y from the origin.
function arrowPath(length, width) {
  const head = Math.min(4.5 * width, length), flare = 0.4 * head, shaft = Math.min(width / 2, flare), neck = head - length;
  return `M${-shaft} 0V${neck}H${-flare}L0 ${-length}L${flare} ${neck}H${shaft}V0Z`;
}

function partCentre(group, index, step) {
  return polar(group.circle_radius, group.first_angle[step] + (360 * index) / group.force[0].length, group.hub[step]);
}

function painted(node, { paint }) {
  for (const [name, colour] of Object.entries(paint)) node.style.setProperty(`--${name}`, colour);
  return node;
}

function drawEdge(parent, edge, kind) {
  if (Array.isArray(edge[0])) shape(parent, "path", { class: kind, d: `M${edge.map(([x, y]) => `${x} ${-y}`).join("L")}Z` });
  else shape(parent, "circle", { class: kind, cx: edge[0], cy: -edge[1], r: edge[2] });
}

function reachOf(data) {
  return 1.1 * data.housing;
}

function peakForce(data) {
  return Math.max(...data.discs.flatMap((one) => Object.values(one.groups).map((group) => greatest(group.force))));
}

// Each draw function builds its picture once, and returns the function that moves it to a step.
// Drawings with the same `reach`, `size` and `peak` are to one scale. With `zoom`, arrows and numbers keep their looks.
function drawDrive(svg, data, disc, { reach = reachOf(data), size = data.size, peak = peakForce(data), zoom = 1 } = {}) {
  const letter = (0.034 * reach) / zoom, scale = (0.5 * size) / (peak || 1) / zoom, width = (0.008 * reach) / zoom;
  // Browsers refuse to draw small letters, so they are drawn large and scaled down.
  const label = (parent, text, attributes) => shape(parent, "text", { "font-size": 20, ...attributes }, text);
  const place = (node, [x, y]) => set(node, { transform: `translate(${x} ${y}) scale(${letter / 20})` });

  svg.replaceChildren();
  set(svg, { viewBox: `${-reach} ${-reach} ${2 * reach} ${2 * reach}` });
  const ring = shape(svg, "g", { class: "ring" });
  if (!disc.ring.edges.length) shape(ring, "circle", { class: "housing", r: disc.ring.radius });
  disc.ring.edges.forEach((edge, index) => drawEdge(ring, edge, index ? "opening" : "wall"));
  const drawBody = (body, kind) => {
    const node = shape(svg, "g", { class: kind });
    body.edges.forEach((edge, index) => drawEdge(node, edge, index ? "hole" : "body"));
    return [body, node];
  };
  const bodies = [drawBody(disc, "disc"), ...data.posts.map((post) => drawBody(post, "post"))];
  const shafts = Object.values(disc.groups)
    .filter((group) => group.shaft_radius)
    .map((group) => [group, shape(svg, "circle", { class: "crank", r: group.shaft_radius })]);
  bodies.push(...data.gears.map((gear) => drawBody(gear, "gear")));
  shape(svg, "path", { d: `M${-letter / 2} 0h${letter}M0 ${-letter / 2}v${letter}` });
  const [parts, arrows, numbers] = [0, 1, 2].map(() => shape(svg, "g"));
  if (peak) {
    const force = roundStep(peak / 4), foot = (0.96 * reach) / zoom, key = shape(svg, "g", { class: "force-key" });
    shape(key, "path", { class: "arrow", d: arrowPath(scale * force, width), transform: `translate(${-foot} ${foot}) rotate(90)` });
    place(label(key, `${+force.toPrecision(1)} N`, { class: "scale" }), [-foot, foot - 1.3 * letter]);
  }

  const contacts = Object.entries(disc.groups).flatMap(([name, group]) =>
    group.force[0].map((_, index, all) => {
      const names = { "data-group": name, "data-number": index + group.first };
      const absent = group.omitted.includes(index), rank = index - group.omitted.filter((one) => one < index).length;
      const numbered = group.radius && !absent && rank % Math.ceil((all.length - group.omitted.length) / 45) === 0;
      // An integral pin is a part of the ring's outline, so it only gets a mark to point at.
      const kind = absent ? " absent" : group.integral ? " tooth" : "", r = group.radius * (group.integral ? 0.6 : 1);
      return {
        group, index,
        part: group.radius && painted(shape(parts, "circle", { class: `part ${name}${kind}`, r, ...names }), group),
        arrow: painted(shape(arrows, "path", { class: `arrow ${name}`, ...names }), group),
        number: numbered && label(numbers, index + group.first),
      };
    }));

  return (step) => {
    const turn = data.frame_turn[step];
    for (const [body, node] of bodies) {
      set(node, { transform: `translate(${seen(body.centre[step], turn).join(" ")}) rotate(${body.turn[step] + turn})` });
    }
    if (disc.ring.turn) set(ring, { transform: `rotate(${disc.ring.turn[step] + turn})` });
    for (const [group, shaft] of shafts) {
      const [cx, cy] = seen(group.hub[step], turn);
      set(shaft, { cx, cy });
    }
    for (const { group, index, part, arrow, number } of contacts) {
      const force = group.force[step][index], start = seen([group.x[step][index], group.y[step][index]], turn);
      const pose = `translate(${start.join(" ")}) rotate(${group.direction[step][index] + turn})`;
      set(arrow, { d: force ? arrowPath(scale * force, width) : "M0 0", transform: pose, display: force ? "inline" : "none" });
      if (!part) continue;
      const [cx, cy] = seen(partCentre(group, index, step), turn);
      const outward = group.outside ? (1.05 * disc.ring.radius) / group.circle_radius : 1;
      set(part, { cx, cy }).classList.toggle("loaded", force > 0);
      if (number) place(number, [outward * cx, outward * cy]);
    }
  };
}

function drawBars(parent, namespace, data, name, group, quantity) {
  const [left, right, top, bottom] = [46, 516, 30, 150], count = group.force[0].length, pitch = (right - left) / count;
  const series = [["own", data.method, group[quantity]], ...(group.rigid ? [["rigid", "rigid disc", group.rigid[quantity]]] : [])];
  const peak = Math.max(...series.map(([, , rows]) => greatest(rows))) || 1;
  const interval = roundStep(peak / 4), levels = Math.ceil(peak / interval), scale = (bottom - top) / (levels * interval);
  const svg = parent.appendChild(document.createElementNS(namespace, "svg"));
  const title = `${group.part} ${quantity} (${UNITS[quantity]})`;
  set(painted(svg, group), { class: name, viewBox: "0 0 520 172", role: "img", "aria-label": title });
  shape(svg, "text", { class: "title", x: left, y: 12 }, `${title}, by number`);
  series.forEach(([kind, text], place) => {
    shape(svg, "rect", { class: kind, x: 370 + 70 * place, y: 7, width: 10, height: 10 });
    shape(svg, "text", { class: "key", x: 384 + 70 * place, y: 12 }, text);
  });
  for (let level = 0; level <= levels; level++) {
    const y = bottom - level * interval * scale;
    shape(svg, "line", { x1: left, x2: right, y1: y, y2: y });
    shape(svg, "text", { class: "level", x: left - 5, y }, +(level * interval).toPrecision(3));
  }
  const every = roundStep(Math.max(count / 20, 1)), width = (0.84 * pitch) / series.length;
  const bars = group.force[0].map((_, index) => {
    const x = left + index * pitch, column = shape(svg, "g", { "data-group": name, "data-number": index + group.first });
    if ((index + group.first) % every === 0) shape(svg, "text", { x: x + pitch / 2, y: bottom + 11 }, index + group.first);
    shape(column, "rect", { class: "slot", x, y: top, width: pitch, height: bottom - top });
    return series.map(([kind], place) => shape(column, "rect", { class: kind, x: x + 0.08 * pitch + place * width, width }));
  });
  return (step) =>
    bars.forEach((pair, index) =>
      pair.forEach((bar, place) => {
        const height = scale * series[place][2][step][index];
        set(bar, { y: bottom - height, height });
      }));
}

function drawTable(parent, name, group) {
  const columns = [["force (N)", group.force], ["pressure (MPa)", group.pressure]];
  if (group.rigid) columns.push(["rigid (N)", group.rigid.force], ["rigid (MPa)", group.rigid.pressure]);
  const table = shape(shape(parent, "div", { class: "table" }), "table", { "data-contacts": name });
  const head = shape(shape(table, "thead"), "tr"), body = shape(table, "tbody");
  for (const title of [group.part, ...columns.map(([text]) => text)]) shape(head, "th", { class: "number" }, title);
  return (step) => {
    body.replaceChildren();
    group.force[step].forEach((_, index) => {
      const values = columns.map(([, rows]) => rows[step][index]);
      if (!values.some(Boolean)) return;
      const row = shape(body, "tr");
      for (const text of [index + group.first, ...values.map(shown)]) shape(row, "td", { class: "number" }, text);
    });
  };
}

function describe(group, index, step) {
  if (group.omitted.includes(index)) return `${group.part} ${index + group.first}: left out`;
  const pair = ({ force, pressure }) => `${shown(force[step][index])} N, ${shown(pressure[step][index])} MPa`;
  const lines = [`${group.part} ${index + group.first}: ${pair(group)}`];
  if (group.gap[step][index]) lines.push(`Gap: ${shown(group.gap[step][index])} mm`);
  if (group.rigid) lines.push(`Rigid disc: ${pair(group.rigid)}`);
  return lines.join("\n");
}

// Beside the pointer, and within the window.
function placeTip(tip, event) {
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, document.documentElement.clientWidth - tip.offsetWidth - 4))}px`;
  tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 4)}px`;
}
