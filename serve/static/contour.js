// Paints nodal values in bands of colour. Values, levels and colours all come from the server.

const unpacked = new WeakMap();

function numbers(text, Type) {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let at = 0; at < letters.length; at++) bytes[at] = letters.charCodeAt(at);
  return new Type(bytes.buffer);
}

function unpack(field, stress) {
  if (!unpacked.has(field)) {
    unpacked.set(field, { nodes: numbers(field.nodes, Float32Array), elements: numbers(field.elements, Uint32Array) });
  }
  const mesh = unpacked.get(field);
  mesh[stress] ??= numbers(field[stress].values, Float32Array);
  return mesh;
}

function asPixels(colours) {
  const bytes = colours.flatMap((colour) => [...[1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16)), 255]);
  return new Uint32Array(new Uint8Array(bytes).buffer);
}

// `toPixel` is the matrix from a node's place to the canvas. A value is linear across each flat triangle.
export function paintContour(canvas, fields, stress, { levels, colours }, toPixel) {
  const { width, height } = canvas, image = new ImageData(width, height), pixels = new Uint32Array(image.data.buffer);
  const palette = asPixels(colours), bands = levels.length - 1, lowest = levels[0], perBand = bands / (levels[bands] - lowest);
  for (const field of fields) {
    const { nodes, elements, [stress]: values } = unpack(field, stress), { corners } = field;
    const xs = new Float64Array(values.length), ys = new Float64Array(values.length);
    const { a, b, c, d, e, f } = toPixel;
    for (let node = 0; node < values.length; node++) {
      xs[node] = a * nodes[2 * node] + c * nodes[2 * node + 1] + e - 0.5;
      ys[node] = b * nodes[2 * node] + d * nodes[2 * node + 1] + f - 0.5;
    }
    for (let first = 0; first < elements.length; first += field.element_size) {
      for (let corner = 0; corner < corners.length; corner += 3) {
        const p = elements[first + corners[corner]], q = elements[first + corners[corner + 1]], r = elements[first + corners[corner + 2]];
        const x = xs[p], y = ys[p], qx = xs[q] - x, qy = ys[q] - y, rx = xs[r] - x, ry = ys[r] - y, area = qx * ry - rx * qy;
        const left = Math.max(Math.ceil(x + Math.min(0, qx, rx)), 0), right = Math.min(x + Math.max(0, qx, rx), width - 1);
        const top = Math.max(Math.ceil(y + Math.min(0, qy, ry)), 0), bottom = Math.min(y + Math.max(0, qy, ry), height - 1);
        for (let row = top; row <= bottom; row++) {
          for (let column = left; column <= right; column++) {
            const s = ((column - x) * ry - (row - y) * rx) / area, t = ((row - y) * qx - (column - x) * qy) / area;
            if (!(s >= -1e-9 && t >= -1e-9 && s + t <= 1 + 1e-9)) continue;
            const band = (values[p] + s * (values[q] - values[p]) + t * (values[r] - values[p]) - lowest) * perBand;
            pixels[row * width + column] = palette[band < 0 ? 0 : band > bands ? bands + 1 : Math.min(band | 0, bands - 1) + 1];
          }
        }
      }
    }
  }
  canvas.getContext("2d").putImageData(image, 0, 0);
}
