// The map's ground where there are no tiles: land, water and borders.

import { TILE, eastward, paintedLayer, southward } from "./leaflet.js";

/** By the kinds of shape in console/outlines.py: land, lake, river, state and country. */
const STYLES = [
  { fillStyle: "#f6f4ee", strokeStyle: "#a9bfce" },
  { fillStyle: "#d5e5f0", strokeStyle: "#a9bfce" },
  { strokeStyle: "#c3d9e8" },
  { strokeStyle: "#b9b2a4" },
  { strokeStyle: "#8f8778" },
];
const DETAILED_FROM_ZOOM = 6;
const loaded = {};

async function load(detail) {
  const numbers = new Float32Array(await (await fetch(`console/outlines/${detail}`)).arrayBuffer());
  const shapes = [];
  for (let at = 0; at < numbers.length; at += 2 + 2 * numbers[at + 1]) {
    const points = numbers.subarray(at + 2, at + 2 + 2 * numbers[at + 1]);
    const shape = { style: STYLES[numbers[at]], points, west: 2, east: -1, north: 2, south: -1 };
    for (let i = 0; i < points.length; i += 2) {
      const x = (points[i] = eastward(points[i]));
      const y = (points[i + 1] = southward(Math.max(points[i + 1], -86)));
      shape.west = Math.min(shape.west, x);
      shape.east = Math.max(shape.east, x);
      shape.north = Math.min(shape.north, y);
      shape.south = Math.max(shape.south, y);
    }
    shapes.push(shape);
  }
  return shapes;
}

async function paint(pen, { left, top, scale, zoom }) {
  const detail = zoom < DETAILED_FROM_ZOOM ? "low" : "intermediate";
  const shapes = await (loaded[detail] ??= load(detail));
  const side = TILE / scale;
  for (const { style, points, west, east, north, south } of shapes) {
    const isSpeck = (east - west + south - north) * scale < 2;
    if (isSpeck || west > left + side || east < left || north > top + side || south < top) continue;
    const [edge, inside] = [new Path2D(), new Path2D()];
    for (let i = 0; i < points.length; i += 2) {
      const [x, y] = [(points[i] - left) * scale, (points[i + 1] - top) * scale];
      // Land is cut in two at the date line, and the cut is no coast.
      const isCut = points[i] === points[i - 2] && points[i] % 0.5 === 0;
      edge[isCut ? "moveTo" : "lineTo"](x, y);
      inside.lineTo(x, y);
    }
    Object.assign(pen, style);
    if (style.fillStyle) pen.fill(inside);
    pen.stroke(edge);
  }
}

export const outlineLayer = () => paintedLayer(paint, { zIndex: 1 });
