// Leaflet, which loads only when a page has a map.

// The page forbids turning text into markup. Leaflet does so with these few texts of its own, and no other is let in.
const OWN_MARKUP = /^(<svg\/>|\+|&#x2212;|<span aria-hidden="true">&#215;<\/span>|[\d.]+ k?m)$/;
globalThis.trustedTypes?.createPolicy("default", { createHTML: (text) => (OWN_MARKUP.test(text) ? text : null) });

const sheet = Object.assign(document.createElement("link"), { rel: "stylesheet", href: "console/leaflet/leaflet.css" });
const styled = new Promise((resolve) => (sheet.onload = sheet.onerror = resolve));
document.head.prepend(sheet);

export const [L] = await Promise.all([import("../../leaflet/leaflet-src.esm.js"), styled]);

export const TILE = 512;

/** A place in the Mercator projection, where the world is one unit wide. */
export const eastward = (longitude) => longitude / 360 + 0.5;
export const southward = (latitude) => 0.5 - Math.asinh(Math.tan((latitude * Math.PI) / 180)) / (2 * Math.PI);

/**
 * A layer of canvas tiles, which the browser moves and scales without drawing them again.
 * `paint(pen, {left, top, scale, zoom})` puts the place (x, y) at ((x − left) × scale, (y − top) × scale).
 */
export function paintedLayer(paint, options) {
  const layer = new L.GridLayer({ tileSize: TILE, updateWhenZooming: false, ...options });
  layer.createTile = ({ x, y, z }, done) => {
    const [canvas, scale] = [document.createElement("canvas"), 256 * 2 ** z];
    const sharpness = Math.min(devicePixelRatio, 2);
    canvas.width = canvas.height = TILE * sharpness;
    const pen = canvas.getContext("2d");
    pen.scale(sharpness, sharpness);
    const painting = paint(pen, { left: (x * TILE) / scale, top: (y * TILE) / scale, scale, zoom: z });
    Promise.resolve(painting).then(
      () => done(null, canvas),
      (error) => done(error, canvas),
    );
    return canvas;
  };
  return layer;
}
