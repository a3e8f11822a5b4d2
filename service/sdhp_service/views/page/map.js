// Leaflet pans, zooms and fetches tiles. Everything else is drawn on one canvas that it carries.

const CANVAS_MARGIN = 0.3;
const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;

let map, overlay, view, halo;
let [marks, areas] = [[], []];
let moved = false;
/** Until the reader moves the map or chooses something, it keeps the patterns in view. */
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
  for (const control of byId("frame").querySelectorAll("#legend, #fit, #streets, .leaflet-control")) {
    const { x, y, width, height } = control.getBoundingClientRect();
    labels.reserve(x - frame.x + view.window.x, y - frame.y + view.window.y, width, height);
  }
  const { box } = new View(map, 0);
  if (!state.streets) {
    paintOutlines(pen, view, box);
    paintGraticule(pen, view, labels);
    fetchSheet(box).then((came) => came && paintMap());
  }
  paintSpecks(pen, view);
  marks = placeMarks(view);
  areas = placeAreas(view);
  paintAreas(pen, areas);
  paintMarks(pen, view, marks);
  if (!chosenPattern()) labelAreas(pen, areas, labels);
  // Beside an alert, the words of unrelated patterns would seem to be part of it.
  if (chosenPattern() || !state.featured) labelMarks(pen, view, marks, labels);
  if (!state.streets) paintTowns(pen, view, labels);
}

function fitPatterns({ onlyIfNeeded = false } = {}) {
  const discs = [...state.matching, ...state.shownAlerts].filter((item) => item.located)
    .map(({ x, y, radius, count, isAlert }) => ({ x, y, radius, weight: isAlert ? 1 : count }));
  if (!discs.length) return;
  const bulk = boundsOfBulk(discs);
  // The alert in the panel is always on the map.
  const { featured } = state;
  if (featured?.located) {
    const x = nearestCopy(featured.x, xOf(bulk.getCenter().lng));
    for (const reach of [-featured.radius, featured.radius]) bulk.extend([latOf(featured.y + reach), lonOf(x + reach)]);
  }
  const bounds = bulk.pad(0.06);
  const zoom = Math.min(map.getBoundsZoom(bounds), 15);
  const isGood = map.getBounds().pad(0.05).contains(bounds) && zoom - map.getZoom() < 0.75;
  if (!(onlyIfNeeded && isGood)) map.fitBounds(bounds, { maxZoom: 15, animate: false });
}

const centreOf = ({ x, y }, anchor) => [latOf(y), lonOf(nearestCopy(x, anchor))];

/** Bring a pattern or alert to the middle, at a zoom that shows it and its surroundings. */
function showOnMap(item) {
  if (!item.located) return;
  const size = map.getSize();
  const filling = Math.log2(Math.min(size.x, size.y) / (256 * (item.isAlert ? 3.5 : 7) * item.radius));
  const zoom = clamp(filling, map.getMinZoom(), Math.max(map.getZoom(), 16));
  map.setView(centreOf(item, xOf(map.getCenter().lng)), zoom, { animate: !calm });
}

/** The alert or pattern under the mouse. Within the chosen alert, its patterns can be reached. */
function itemAt({ latlng }) {
  if (!view) return undefined;
  const at = [view.column(xOf(latlng.lng)), view.row(yOf(latlng.lat))];
  const [alert, pattern] = [areaAt(areas, ...at)?.alert, markAt(marks, ...at)?.pattern];
  return alert?.key === state.chosenAlert ? (pattern ?? alert) : (alert ?? pattern);
}

function chooseAt(event) {
  const item = itemAt(event);
  if (item?.isAlert) chooseAlert(item.key);
  else update(item ? { chosen: item.key } : { chosen: null, chosenAlert: null });
}

function showTip(event) {
  const item = event.type === "mousemove" && itemAt(event);
  const tip = byId("tip");
  tip.hidden = !item;
  byId("map").classList.toggle("pointing", Boolean(item));
  update({ pointedAt: item || null });
  if (!item) return;
  const [title, about] = item.isAlert ? [[item.title], item.sentence]
    : [titleWords(item, 3), `${counted(item.count, "post")} · ${periodText(item.first, item.last)}`];
  refill(tip, wordRow(title), el("p", { class: "note" }, about));
  const { x, y } = event.containerPoint;
  tip.style.left = `${clamp(x + 14, 0, map.getSize().x - 240)}px`;
  tip.style.top = `${clamp(y + 16, 0, map.getSize().y - tip.offsetHeight)}px`;
}

function showHalo() {
  const item = state.pointedAt;
  if (!item?.located) return halo.remove();
  const radius = clamp(item.radius * 256 * 2 ** map.getZoom(), 12, view.width);
  halo.setLatLng(centreOf(item, view.middle)).setRadius(radius).setStyle({ color: themeColour("ink") }).addTo(map);
}

/** Beside an alert, colour tells priority alone, and the patterns are grey. */
function drawLegend() {
  const entry = (kind, shape, name, title = "") => el("li", { "data-kind": kind, title }, el("i", { class: `dot ${shape}` }), name);
  refill(byId("legend"), ...(state.featured && !state.chosen
    ? [...[...PRIORITIES].reverse().map((kind) => entry(kind, "area", PRIORITY_NAMES[kind])), entry("nowhere", "", "Pattern")]
    : [...Object.entries(KINDS).map(([kind, { name, rule }]) => entry(kind, "", name, rule)),
      entry("nowhere", "landmark", "Landmark"), el("li", { class: "note" }, "Dot: size. Ring: spread, σ. Specks: posts.")]));
}

function startMap() {
  map = L.map("map", {
    center: [25, 0], zoom: 2, minZoom: 1, maxZoom: 19, zoomSnap: 0.25, zoomControl: false,
    maxBounds: [[-MAX_LATITUDE, -1e5], [MAX_LATITUDE, 1e5]], zoomAnimation: !calm,
  });
  L.control.zoom({ position: "topright" }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);
  map.attributionControl.setPrefix("Leaflet");
  overlay = L.svgOverlay(canvas, map.getBounds()).addTo(map);
  halo = L.circleMarker([0, 0], { weight: 1.5, fillOpacity: 0.04, interactive: false });

  map.on("moveend", () => {
    moved = true;
    requestAnimationFrame(() => moved && paintMap());
  });
  map.on("mousemove mouseout movestart", showTip);
  map.on("click", chooseAt);
  for (const type of ["pointerdown", "wheel", "keydown"]) {
    byId("map").addEventListener(type, () => (following = false), { capture: true, passive: true });
  }
  byId("fit").addEventListener("click", () => {
    following = true;
    fitPatterns();
  });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", paintMap);
  watch(["featured", "chosen"], drawLegend);
  watch(["shown", "shownAlerts", "chosen", "streets"], () => {
    if (following && !state.chosen && !state.chosenAlert) fitPatterns({ onlyIfNeeded: true });
    paintMap();
  });
  watch(["pointedAt"], showHalo);
  map.on("zoomend", () => view && showHalo());
}
