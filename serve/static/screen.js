// One picture of a drive: the report's drawing, with a contour between its ring and its other parts.
/* global drawDrive, seen, set, shape */

import { paintContour } from "./contour.js";
import { find } from "./dom.js";

const MOST_PIXELS = 1400;

export class Screen {
  constructor(figure, resized) {
    this.figure = figure;
    this.layers = find(".layers", figure);
    [this.backdrop, this.canvas, this.front] = this.layers.children;
    this.width = 0;
    new ResizeObserver(([{ contentRect }]) => resized((this.width = contentRect.width))).observe(this.layers);
  }

  // `drawn` is a sketch or a picture, and `solved` the picture whose contour is shown on its `meshes`, if any.
  // `lens` holds the zoom and the centre, and `scales` what all screens share.
  show(drawn, solved, meshes, stress, lens, scales) {
    const side = Math.min(Math.round(this.width * devicePixelRatio), MOST_PIXELS);
    const { reach } = scales, half = reach / lens.zoom, [left, top] = lens.centre.map((one) => one - half);
    const frame = [left, top, half, side].join();
    const contour = side > 0 && solved?.fields.length > 0 && scales.colours;
    this.layers.classList.toggle("has-contour", Boolean(contour));
    this.layers.classList.toggle("is-unloaded", drawn !== solved);
    if (this.isNew("drawing", drawn, contour && solved, stress, frame, scales.peak, scales.size)) {
      this.draw(drawn, contour && drawn === solved && stress, lens, scales, [left, top, 2 * half, 2 * half].join(" "));
    }
    if (contour && this.isNew("contour", solved, stress, frame, JSON.stringify(scales.colours))) {
      if (this.canvas.width !== side || this.canvas.height !== side) this.canvas.width = this.canvas.height = side;
      const turn = solved.drive.frame_turn[0];
      const toSvg = new DOMMatrix([...seen([1, 0], turn), ...seen([0, 1], turn), 0, 0]);
      const toPixel = new DOMMatrix().scale(side / (2 * half)).translate(-left, -top).multiply(toSvg);
      paintContour(this.canvas, meshes, solved.fields, stress, scales.colours, toPixel);
    }
  }

  isNew(what, ...inputs) {
    const last = this[`${what}Inputs`];
    this[`${what}Inputs`] = inputs;
    return !last || inputs.some((one, place) => one !== last[place]);
  }

  draw(drawn, stress, lens, { reach, size, peak }, viewBox) {
    const { front, backdrop } = this;
    this.drawn = drawn;
    front.replaceChildren();
    backdrop.replaceChildren();
    if (!drawn) return;
    const { drive } = drawn;
    drawDrive(front, drive, drive.discs[drawn.disc], { reach, size, zoom: lens.zoom, peak: drawn.fields ? peak : 0 })(0);
    // A ring is painted under the contour, unless it has one of its own.
    if (!(stress && drawn.fields.length > 1)) backdrop.append(find(".ring", front));
    else find(".ring", front).classList.add("is-clear");
    find(".force-key", front)?.setAttribute("transform", `translate(${lens.centre.join(" ")})`);
    for (const svg of [front, backdrop]) set(svg, { viewBox });
    for (const { point } of stress ? drawn.fields.flatMap((field) => field[stress].marks) : []) {
      const [cx, cy] = seen(point, drive.frame_turn[0]);
      for (const kind of ["halo", "mark"]) shape(front, "circle", { class: kind, cx, cy, r: (0.025 * reach) / lens.zoom });
    }
  }

  // Where a pointer is, in the drawing's own units.
  placeOf({ clientX, clientY }) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.front.getScreenCTM().inverse());
    return [x, y];
  }
}
