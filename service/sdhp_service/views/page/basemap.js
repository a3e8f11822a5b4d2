// The map under the patterns when there are no street tiles: outlines, towns and a graticule.
// It comes in sheets (basemap.py). A report carries a few; the live page asks for what it views.

// The outlines are good to a kilometre or two, so they fade out before streets could be told apart.
const OUTLINES_FADE_ZOOMS = [10.5, 12];
const SMALLEST_SHEET_DEG = 0.5;
const MAX_SHEETS = 6;

let sheets = [];
let sheetPending = false;

function unpackSheet({ box, step, towns, ...layers }) {
  const [west, south] = box;
  const points = (moves) => {
    let [east, north] = [0, 0];
    return Float64Array.from(moves, (move, index) =>
      index % 2 ? yOf(south + step * (north += move)) : xOf(west + step * (east += move)));
  };
  const outlines = Object.entries(layers).map(([name, lines]) => [name, lines.map(points)]);
  return { box, span: box[2] - west, towns, ...Object.fromEntries(outlines) };
}

function covers({ box: [west, south, east, north], span }, [left, bottom, right, top]) {
  const turns = 360 * Math.round((left + right - west - east) / 720);
  const across = span >= 360 || (west + turns <= left && right <= east + turns);
  return across && south <= bottom && top <= north;
}

/** The finest sheet that covers a box. */
function sheetFor(box) {
  return sheets.filter((sheet) => covers(sheet, box)).sort((a, b) => a.span - b.span)[0];
}

/** Fetch a sheet for a box unless a good one is held. Resolves to whether one came. */
async function fetchSheet(box) {
  const [west, south, east, north] = box;
  const margin = Math.max(east - west, north - south, SMALLEST_SHEET_DEG) / 4;
  if (report || sheetPending || sheetFor(box)?.span <= 14 * margin) return false;
  const across = east - west + 2 * margin >= 360
    ? [-180, 180] : [wrapped(west - margin), wrapped(east + margin)];
  const bbox = [across[0], Math.max(south - margin, -90), across[1], Math.min(north + margin, 90)];
  sheetPending = true;
  try {
    sheets = [unpackSheet(await fetchJson("page/basemap", { bbox })), ...sheets].slice(0, MAX_SHEETS);
    return true;
  } catch {
    return false;
  } finally {
    sheetPending = false;
  }
}

function trace(pen, view, sheet, lines) {
  const [left, right] = [xOf(sheet.box[0]), xOf(sheet.box[2])];
  pen.beginPath();
  for (let turn = Math.ceil(view.left - right); turn + left < view.right; turn++) {
    for (const line of lines) {
      for (let i = 0; i < line.length; i += 2) {
        const [x, y] = [(line[i] + turn - view.left) * view.scale, view.row(line[i + 1])];
        if (i === 0) pen.moveTo(x, y);
        else pen.lineTo(x, y);
      }
    }
  }
}

function paintOutlines(pen, view, box) {
  const sheet = sheetFor(box) ?? sheets[0];
  if (!sheet) return;
  // A coarse sheet, much enlarged, would put towns in the sea. It fades sooner.
  const sooner = Math.max(0, Math.log2(sheet.span / 45) * 1.3);
  const [start, end] = OUTLINES_FADE_ZOOMS.map((zoom) => zoom - sooner);
  const faded = clamp((view.zoom - start) / (end - start), 0, 1);
  if (faded === 1) return;
  const [land, water, border] = ["land", "water", "border"].map(themeColour);
  pen.fillStyle = water;
  pen.fillRect(0, 0, view.width, view.height);
  for (const [lines, fillStyle] of [[sheet.land, land], [sheet.lakes, water]]) {
    trace(pen, view, sheet, lines);
    Object.assign(pen, { fillStyle }).fill();
  }
  const strokes = [[sheet.rivers, water, clamp(view.zoom / 3 - 1.2, 0.6, 2.5)],
    [sheet.states, border, 0.5], [sheet.countries, border, 1]];
  for (const [lines, strokeStyle, lineWidth] of strokes) {
    trace(pen, view, sheet, lines);
    Object.assign(pen, { strokeStyle, lineWidth, lineJoin: "round" }).stroke();
  }
  Object.assign(pen, { fillStyle: land, globalAlpha: faded }).fillRect(0, 0, view.width, view.height);
  pen.globalAlpha = 1;
}

function paintGraticule(pen, view, labels) {
  const [west, south, east, north] = view.box;
  const least = (170 / view.scale) * 360;
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = least > 20 ? 30 : [1, 2, 5, 10].map((n) => n * decade).find((size) => size >= least);
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const multiples = (from, to) => Array.from(
    { length: Math.floor(to / step) - Math.ceil(from / step) + 1 },
    (_, index) => (Math.ceil(from / step) + index) * step);
  const [grid, style] = [themeColour("grid"), { size: 10, colour: themeColour("town"), room: 0 }];
  const frame = view.window;
  for (const lon of multiples(west, east)) {
    const x = Math.round((xOf(lon) - view.left) * view.scale);
    Object.assign(pen, { fillStyle: grid }).fillRect(x, 0, 1, view.height);
    labels.write(pen, degreesText(wrapped(lon), "EW", decimals), x, frame.y + 10, style);
  }
  for (const lat of multiples(south, north)) {
    const y = Math.round(view.row(yOf(lat)));
    Object.assign(pen, { fillStyle: grid }).fillRect(0, y, view.width, 1);
    labels.write(pen, degreesText(lat, "NS", decimals), frame.x + 1, y, { ...style, gap: 4 });
  }
}

function paintTowns(pen, view, labels) {
  const towns = sheets.flatMap((sheet) => sheet.towns).sort((a, b) => b[3] - a[3]);
  const colour = themeColour("town");
  let room = (view.window.width * view.window.height) / 22000;
  for (const [name, lat, lon, population] of towns) {
    const [x, y] = [view.column(xOf(lon)), view.row(yOf(lat))];
    if (!labels.isFree(x, y, 0, 0)) continue;
    const size = population > 400000 && view.zoom > 6 ? 13 : 11;
    if (labels.write(pen, name, x, y, { size, colour, room: 9 }) && --room <= 0) break;
  }
}
