// Street tiles: the operator's own from the start, or on the live map OpenStreetMap's, once the reader asks.

const OUTLINES_CREDIT = "Outlines: GSHHG · Towns: GeoNames (CC BY 4.0)";

let streetLayer = null;

/** Leaflet reads a credit as markup, so it is given the markup of a text node. */
const creditOf = (text) => el("span", {}, text).outerHTML;

function drawStreets() {
  streetLayer?.remove();
  streetLayer = state.streets
    ? L.tileLayer(tiles.address, { maxZoom: 19, attribution: creditOf(tiles.credit) }).addTo(map) : null;
  map.attributionControl[state.streets ? "removeAttribution" : "addAttribution"](creditOf(OUTLINES_CREDIT));
  if (!tiles?.onRequest) return;
  refill(byId("streets"), el("strong", {}, state.streets ? "Hide streets" : "Show streets"),
    !state.streets && note(`${new URL(tiles.address).host} then learns your IP address and where you look.`));
  byId("streets").hidden = false;
}

function startStreets() {
  byId("streets").addEventListener("click", () => update({ streets: !state.streets }));
  watch(["streets"], drawStreets);
}
