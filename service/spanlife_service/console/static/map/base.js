// An empty map: the operator's tiles where there are any, over outlines that need no internet.

import { el } from "../dom.js";
import { t } from "../language.js";
import { L } from "./leaflet.js";
import { outlineLayer } from "./outlines.js";

const settings = await (await fetch("console/map.json")).json();
const LOCATOR_FROM_ZOOM = 9;

/** `node` must be on the page. The map lasts until `signal` aborts. */
export function baseMap(node, signal) {
  const map = new L.Map(node, {
    attributionControl: false,
    zoomControl: false,
    fadeAnimation: false,
    scrollWheelZoom: false,
    minZoom: 2,
    maxZoom: 18,
  });
  // The wheel scrolls the page until the user has turned to the map.
  map.on("focus", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
  const titles = { zoomInTitle: t("Zoom in"), zoomOutTitle: t("Zoom out") };
  new L.Control.Zoom({ zoomInText: "+", zoomOutText: "&#x2212;", ...titles }).addTo(map);
  new L.Control.Scale({ imperial: false }).addTo(map);
  outlineLayer().addTo(map);
  if (settings.tiles) new L.TileLayer(settings.tiles, { zIndex: 2, referrerPolicy: "origin" }).addTo(map);
  else addLocator(map);
  node.append(el("p", { class: "map-credit" }, [t("Outlines: GSHHG"), settings.credit].filter(Boolean).join(" · ")));

  const watcher = new ResizeObserver(() => map.invalidateSize());
  watcher.observe(node);
  signal.addEventListener("abort", () => {
    watcher.disconnect();
    // Leaflet ends a zoom on a timer of 250 ms, which fails if the map has been removed.
    setTimeout(() => map.remove(), 500);
  });
  return map;
}

/** Close in, outlines show little but land, so a small map says where that is. */
function addLocator(map) {
  const node = el("div", { class: "locator", inert: true });
  map.getContainer().append(node);
  const locator = new L.Map(node, { attributionControl: false, zoomControl: false, fadeAnimation: false });
  const here = new L.CircleMarker([0, 0], {
    radius: 4,
    color: "#fff",
    weight: 1.5,
    fillColor: "#1c2733",
    fillOpacity: 1,
  });
  locator.addLayer(outlineLayer()).addLayer(here);
  map.on("unload", () => locator.remove());
  map.on("moveend", () => {
    const isClose = map.getZoom() >= LOCATOR_FROM_ZOOM;
    node.classList.toggle("shown", isClose);
    if (isClose) locator.setView(here.setLatLng(map.getCenter()).getLatLng(), 3, { animate: false });
  });
}

export function ring(place) {
  return new L.CircleMarker(place, { radius: 10, color: "#1c2733", weight: 2.5, fill: false, interactive: false });
}

/** One bridge, and its surroundings. */
export function showPlace(node, { latitude, longitude }, colour, signal) {
  const map = baseMap(node, signal).setView([latitude, longitude], settings.tiles ? 14 : 6);
  const style = { radius: 8, color: "#fff", weight: 2, fillColor: colour, fillOpacity: 1, interactive: false };
  new L.CircleMarker([latitude, longitude], style).addTo(map);
}
