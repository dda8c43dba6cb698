// A result's table on a map. Up to 25,000 rows are fetched once and painted; of more, the service clusters those in view.

import { get, withQuery } from "../api.js";
import { GREY } from "../charts/chart.js";
import { el, link } from "../dom.js";
import { compact } from "../format.js";
import { tn } from "../language.js";
import { baseMap, ring } from "./base.js";
import { L, TILE, eastward, paintedLayer, southward } from "./leaflet.js";

const CLUSTER_PIXELS = 75;
const REACH_PIXELS = 14;
const WORLD_CELLS = 200;
const STRAYS = 0.005;

/**
 * `addressOf(id)` is a row's page. `show(path, query, kinds)` draws the rows that the query chooses, and resolves to
 * the service's counts. `kinds` maps each value of `query.by` to its `{name, colour}`, and the last is drawn on top.
 */
export function rowsMap(node, addressOf, onFailure, signal) {
  const map = baseMap(node, signal).setView([20, 0], 2);
  const [clusters, marked] = [new L.LayerGroup().addTo(map), ring([0, 0])];
  let [source, points, turn] = [null, [], 0];
  const dots = paintedLayer((pen, tile) => paintPoints(pen, tile, points, source?.kinds), { zIndex: 3 }).addTo(map);

  /** The copy of the world that is in view. */
  const near = ({ latitude, longitude }) => [latitude, wrapped(longitude, map.getCenter().lng)];

  function draw(found) {
    points = found.points.map((point) => ({ ...point, x: eastward(point.longitude), y: southward(point.latitude) }));
    dots.redraw();
    clusters.clearLayers();
    for (const cluster of found.clusters) {
      const closer = () => map.setView(near(cluster), map.getZoom() + 2);
      clusterMarker(near(cluster), cluster, source.kinds, closer).addTo(clusters);
    }
    Object.assign(node.dataset, { points: points.length, clusters: found.clusters.length });
  }

  async function drawView() {
    const [own, view, size] = [++turn, map.getBounds(), map.getSize()];
    const edges = { west: view.getWest(), east: view.getEast(), south: view.getSouth(), north: view.getNorth() };
    const cells = Math.ceil(Math.max(size.x, size.y) / CLUSTER_PIXELS);
    const found = await get(withQuery(source.path, { ...source.query, ...edges, cells }));
    if (own === turn) draw(found);
  }

  function pointAt({ latlng }) {
    const [x, y, scale] = [eastward(latlng.wrap().lng), southward(latlng.lat), 256 * 2 ** map.getZoom()];
    let [nearest, least] = [null, (REACH_PIXELS / scale) ** 2];
    for (const point of points) {
      const distance = (point.x - x) ** 2 + (point.y - y) ** 2;
      if (distance < least) [nearest, least] = [point, distance];
    }
    return nearest;
  }

  function describe(point) {
    const about = (one) => {
      const details = [one.name && one.id, source.kinds.get(one.value)?.name ?? one.value].filter(Boolean).join(" · ");
      return el("p", {}, link(addressOf(one.id), one.name ?? one.id), el("br"), details);
    };
    // Twin bridges often share a place, and no zoom would part them.
    const together = points.filter((one) => one.x === point.x && one.y === point.y).slice(0, 20);
    map.openPopup(el("div", {}, together.map(about)), near(point), { maxHeight: 220 });
  }

  map.on("moveend", () => source?.isClustered && !signal.aborted && drawView().catch(onFailure));
  map.on("mousemove", (event) => node.classList.toggle("pointing", pointAt(event) !== null));
  map.on("click", (event) => pointAt(event) && describe(pointAt(event)));

  return {
    async show(path, query, kinds) {
      source &&= { ...source, isClustered: false };
      const own = ++turn;
      const found = await get(withQuery(path, { ...query, cells: WORLD_CELLS }));
      if (own !== turn || signal.aborted) return found;
      const isClustered = found.clusters.length > 0;
      const margin = isClustered ? 180 / WORLD_CELLS : 0; // A cluster's rows lie all round its centre.
      source = { path, query, kinds };
      map.closePopup();
      if (found.placed > 0) map.fitBounds(usualBounds([...found.points, ...found.clusters], margin), FITTING);
      source.isClustered = isClustered;
      if (isClustered) await drawView();
      else draw(found);
      return found;
    },
    mark(row) {
      if (Number.isFinite(row?.latitude) && Number.isFinite(row.longitude)) marked.setLatLng(near(row)).addTo(map);
      else marked.remove();
    },
  };
}

const FITTING = { animate: false, maxZoom: 14, padding: [16, 16] };
const wrapped = (longitude, middle) => longitude + 360 * Math.round((middle - longitude) / 360);

/** A few mistyped places must not make the map show half of the world. */
function usualBounds(places, margin) {
  const total = places.reduce((sum, { count = 1 }) => sum + count, 0);
  function quantiles(valueOf, shares) {
    const sorted = places.map((place) => [valueOf(place), place.count ?? 1]).sort((a, b) => a[0] - b[0]);
    return shares.map((share) => {
      let passed = 0;
      return sorted.find(([, count]) => (passed += count) >= share * total)[0];
    });
  }
  const [middle] = quantiles((place) => place.longitude, [0.5]);
  const [south, north] = quantiles((place) => place.latitude, [STRAYS, 1 - STRAYS]);
  const [west, east] = quantiles((place) => wrapped(place.longitude, middle), [STRAYS, 1 - STRAYS]);
  return new L.LatLngBounds([south - margin, west - margin], [north + margin, east + margin]);
}

function paintPoints(pen, { left, top, scale, zoom }, points, kinds = new Map()) {
  const isCrowded = points.length > 3000 && zoom < 11;
  const radius = isCrowded ? (zoom < 8 ? 2 : 3) : zoom < 7 && points.length > 200 ? 3.5 : 5.5;
  const layers = new Map([[undefined, []], ...[...kinds.values()].map((kind) => [kind, []])]);
  for (const point of points) {
    const [x, y] = [(point.x - left) * scale, (point.y - top) * scale];
    if (x > -8 && y > -8 && x < TILE + 8 && y < TILE + 8) layers.get(kinds.get(point.value)).push([x, y]);
  }
  for (const [kind, places] of layers) {
    Object.assign(pen, { fillStyle: kind?.colour ?? GREY, strokeStyle: "#fff" });
    for (const [x, y] of places) {
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fill();
      if (!isCrowded) pen.stroke();
    }
  }
}

function clusterMarker(place, { count, values }, kinds, closer) {
  let passed = 0;
  const slices = values.map(({ value, count: own }) => {
    return `${kinds.get(value)?.colour ?? GREY} 0 ${((passed += own) / count) * 100}%`;
  });
  const size = 26 + 5 * Math.log10(count);
  const face = el(
    "button",
    {
      type: "button",
      class: "cluster",
      style: `background: conic-gradient(${slices.join()})`,
      title: tn(count, "{count} bridge", "{count} bridges"),
      tabindex: -1,
      click: closer,
    },
    el("span", {}, compact(count, 2)),
  );
  const icon = new L.DivIcon({ html: face, className: "", iconSize: [size, size] });
  return new L.Marker(place, { icon, keyboard: false });
}
