// Leaflet pans, zooms and fetches tiles. Everything else is drawn on one canvas that it carries.

const CANVAS_MARGIN = 0.3;
const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;

let map, overlay, view, halo;
let marks = [];
let moved = false;
/** Until the reader moves the map or chooses a pattern, it keeps the patterns in view. */
let following = true;
const canvas = el("canvas");

function paintMap() {
  moved = false;
  view = new View(map, CANVAS_MARGIN);
  const [west, south, east, north] = view.box;
  const density = Math.min(devicePixelRatio, 2);
  Object.assign(canvas, { width: view.width * density, height: view.height * density });
  overlay.setBounds(L.latLngBounds([south, west], [north, east]));
  const pen = canvas.getContext("2d");
  pen.scale(density, density);

  const labels = new Labels(view);
  const frame = byId("map").getBoundingClientRect();
  for (const control of byId("frame").querySelectorAll("#legend, #fit, .leaflet-control")) {
    const { x, y, width, height } = control.getBoundingClientRect();
    labels.reserve(x - frame.x + view.window.x, y - frame.y + view.window.y, width, height);
  }
  const { box } = new View(map, 0);
  if (!tiles) {
    paintOutlines(pen, view, box);
    paintGraticule(pen, view, labels);
    fetchSheet(box).then((came) => came && paintMap());
  }
  paintSpecks(pen, view);
  marks = placeMarks(view);
  paintMarks(pen, view, marks);
  labelMarks(pen, view, marks, labels);
  if (!tiles) paintTowns(pen, view, labels);
}

function fitPatterns({ onlyIfNeeded = false } = {}) {
  const discs = state.matching.filter((pattern) => pattern.located)
    .map(({ x, y, radius, count }) => ({ x, y, radius, weight: count }));
  if (!discs.length) return;
  const bounds = boundsOfBulk(discs).pad(0.06);
  const zoom = Math.min(map.getBoundsZoom(bounds), 15);
  const isGood = map.getBounds().pad(0.05).contains(bounds) && zoom - map.getZoom() < 0.75;
  if (!(onlyIfNeeded && isGood)) map.fitBounds(bounds, { maxZoom: 15, animate: false });
}

/** Bring a pattern to the middle, at a zoom that shows both its posts and its surroundings. */
function showOnMap(pattern) {
  if (!pattern.located) return;
  const size = map.getSize();
  const filling = Math.log2(Math.min(size.x, size.y) / (256 * 7 * pattern.radius));
  const zoom = clamp(filling, map.getMinZoom(), Math.max(map.getZoom(), 16));
  const lon = lonOf(nearestCopy(pattern.x, xOf(map.getCenter().lng)));
  map.setView([latOf(pattern.y), lon], zoom, { animate: !calm });
}

function patternAt({ latlng }) {
  return view && markAt(marks, view.column(xOf(latlng.lng)), view.row(yOf(latlng.lat)))?.pattern;
}

function showTip(event) {
  const pattern = event.type === "mousemove" && patternAt(event);
  const tip = byId("tip");
  tip.hidden = !pattern;
  byId("map").classList.toggle("pointing", Boolean(pattern));
  update({ pointedAt: pattern ? pattern.key : null });
  if (!pattern) return;
  refill(tip, wordRow(titleWords(pattern, 3)), el("p", { class: "note" },
    `${counted(pattern.count, "post")} · ${periodText(pattern.first, pattern.last)}`));
  const { x, y } = event.containerPoint;
  tip.style.left = `${clamp(x + 14, 0, map.getSize().x - 240)}px`;
  tip.style.top = `${clamp(y + 16, 0, map.getSize().y - tip.offsetHeight)}px`;
}

function showHalo() {
  const pattern = state.patterns.get(state.pointedAt);
  if (!pattern?.located) return halo.remove();
  const lon = lonOf(nearestCopy(pattern.x, view.middle));
  const radius = clamp(pattern.radius * 256 * 2 ** map.getZoom(), 12, view.width);
  halo.setLatLng([latOf(pattern.y), lon]).setRadius(radius).setStyle({ color: themeColour("ink") }).addTo(map);
}

function startMap() {
  map = L.map("map", {
    center: [25, 0], zoom: 2, minZoom: 1, maxZoom: 19, zoomSnap: 0.25, zoomControl: false,
    maxBounds: [[-MAX_LATITUDE, -1e5], [MAX_LATITUDE, 1e5]], zoomAnimation: !calm,
  });
  L.control.zoom({ position: "topright" }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);
  // Leaflet reads a credit as markup, so it is given the markup of a text node.
  const credit = tiles ? tiles.credit : "Outlines: GSHHG · Towns: GeoNames (CC BY 4.0)";
  map.attributionControl.setPrefix("Leaflet").addAttribution(el("span", {}, credit).outerHTML);
  if (tiles) L.tileLayer(tiles.address, { maxZoom: 19 }).addTo(map);
  overlay = L.svgOverlay(canvas, map.getBounds()).addTo(map);
  halo = L.circleMarker([0, 0], { weight: 1.5, fillOpacity: 0.04, interactive: false });
  byId("legend").append(
    ...Object.entries(KINDS).map(([kind, { name, rule }]) =>
      el("li", { "data-kind": kind, title: rule }, el("i", { class: "dot" }), name)),
    el("li", { class: "note" }, "Dot: size. Ring: spread, σ. Specks: posts."));

  map.on("moveend", () => {
    moved = true;
    requestAnimationFrame(() => moved && paintMap());
  });
  map.on("mousemove mouseout movestart", showTip);
  map.on("click", (event) => update({ chosen: patternAt(event)?.key ?? null }));
  for (const type of ["pointerdown", "wheel", "keydown"]) {
    byId("map").addEventListener(type, () => (following = false), { capture: true, passive: true });
  }
  byId("fit").addEventListener("click", () => {
    following = true;
    fitPatterns();
  });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", paintMap);
  watch(["shown", "chosen"], () => {
    if (following && !state.chosen) fitPatterns({ onlyIfNeeded: true });
    paintMap();
  });
  watch(["pointedAt"], showHalo);
  map.on("zoomend", () => view && showHalo());
}
