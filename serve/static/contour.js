// Paints nodal values in bands of colour. Values, levels and colours all come from the server.

const unpacked = new WeakMap();

function numbers(text, Type) {
  if (Uint8Array.fromBase64) return new Type(Uint8Array.fromBase64(text).buffer);
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let at = 0; at < letters.length; at++) bytes[at] = letters.charCodeAt(at);
  return new Type(bytes.buffer);
}

function unpack(packed, key, Type) {
  if (!unpacked.has(packed)) unpacked.set(packed, {});
  return (unpacked.get(packed)[key] ??= numbers(packed[key], Type));
}

function asPixels(colours) {
  const bytes = colours.flatMap((colour) => [...[1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16)), 255]);
  return new Uint32Array(new Uint8Array(bytes).buffer);
}

// Fills the pixels whose centres lie in a triangle, row by row. Each corner has an x, a y and a band, which is linear between.
function fillTriangle(pixels, width, height, palette, points, p, q, r) {
  if (points[p + 1] > points[q + 1]) return fillTriangle(pixels, width, height, palette, points, q, p, r);
  if (points[q + 1] > points[r + 1]) return fillTriangle(pixels, width, height, palette, points, p, r, q);
  const x = points[p], y = points[p + 1], qx = points[q] - x, qy = points[q + 1] - y, rx = points[r] - x, ry = points[r + 1] - y;
  const band = points[p + 2], atQ = points[q + 2] - band, atR = points[r + 2] - band, area = qx * ry - rx * qy;
  const alongX = (atQ * ry - atR * qy) / area, alongY = (atR * qx - atQ * rx) / area, last = palette.length - 1;
  for (let row = Math.max(Math.ceil(y), 0); row < y + ry && row < height; row++) {
    const down = row - y, one = x + (rx * down) / ry, other = x + (down < qy ? (qx * down) / qy : qx + ((rx - qx) * (down - qy)) / (ry - qy));
    const end = Math.min(Math.max(one, other) + 1e-6, width - 1), start = band + alongY * down - alongX * x;
    for (let column = Math.max(Math.ceil(Math.min(one, other) - 1e-6), 0); column <= end; column++) {
      pixels[row * width + column] = palette[Math.min(Math.max(start + alongX * column, 0), last) | 0];
    }
  }
}

// `toPixel` is the matrix from a node's place to the canvas.
export function paintContour(canvas, meshes, fields, stress, { levels, colours }, toPixel) {
  const { width, height } = canvas, image = new ImageData(width, height), pixels = new Uint32Array(image.data.buffer);
  const palette = asPixels(colours), perBand = (levels.length - 1) / (levels.at(-1) - levels[0]), { a, b, c, d, e, f } = toPixel;
  meshes.forEach((mesh, place) => {
    const field = fields[place][stress], nodes = unpack(mesh, "nodes", Float32Array), steps = unpack(field, "steps", Uint16Array);
    const elements = unpack(mesh, "elements", mesh.index_bytes === 2 ? Uint16Array : Uint32Array), { corners } = mesh;
    const points = new Float64Array(3 * steps.length);
    for (let node = 0; node < steps.length; node++) {
      points[3 * node] = a * nodes[2 * node] + c * nodes[2 * node + 1] + e - 0.5;
      points[3 * node + 1] = b * nodes[2 * node] + d * nodes[2 * node + 1] + f - 0.5;
      points[3 * node + 2] = 1 + 1e-9 + (field.least + field.step * steps[node] - levels[0]) * perBand; // The first colour is that below the scale.
    }
    for (let first = 0; first < elements.length; first += mesh.element_size) {
      for (let at = 0; at < corners.length; at += 3) {
        const p = elements[first + corners[at]], q = elements[first + corners[at + 1]], r = elements[first + corners[at + 2]];
        fillTriangle(pixels, width, height, palette, points, 3 * p, 3 * q, 3 * r);
      }
    }
  });
  canvas.getContext("2d").putImageData(image, 0, 0);
}
