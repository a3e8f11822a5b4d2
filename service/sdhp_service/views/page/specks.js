// Posts on the canvas. Without street tiles, their specks and the haze round them draw the city.

const HAZE_CELL_PX = 4;
const HAZE_BLUR_CELLS = 3;
const HAZE_ALPHA = 0.11;
/** The shade darkens by a step at each of these densities, in specks a cell. One speck gives 0.02. */
const HAZE_LEVELS = [0.03, 0.2];

/** Each spot [x, y, posts, pattern] of the canvas where patterns or alerts had posts, perhaps in a period. */
function placePosts(view, patterns, period = null) {
  const columns = (view.width >> 1) + 1;
  const places = new Uint32Array(columns * ((view.height >> 1) + 1));
  const points = [];
  for (const pattern of patterns) {
    const [start, stop] = period ? [period.from, period.to].map((time) => postsBefore(pattern, time)) : [0, pattern.xs.length];
    for (let i = start; i < stop; i++) {
      const x = view.column(pattern.xs[i]);
      const y = view.row(pattern.ys[i]);
      if (!(x >= 0 && x < view.width && y >= 0 && y < view.height)) continue;
      const cell = (y >> 1) * columns + (x >> 1);
      places[cell] ||= points.push([x, y, 0, pattern]);
      points[places[cell] - 1][2]++;
    }
  }
  return points;
}

/** Each cell's mean with its neighbours, which lie `stride` apart. */
function blurred(cells, stride) {
  const means = new Float32Array(cells.length);
  const reach = HAZE_BLUR_CELLS * stride;
  for (let at = reach; at < cells.length - reach; at++) {
    if (!cells[at]) continue;
    const share = cells[at] / (2 * HAZE_BLUR_CELLS + 1);
    for (let to = at - reach; to <= at + reach; to += stride) means[to] += share;
  }
  return means;
}

function paintHaze(pen, view, points) {
  const [width, height] = [view.width, view.height].map((size) => Math.ceil(size / HAZE_CELL_PX));
  const counts = new Float32Array(width * height);
  for (const [x, y] of points) {
    counts[Math.floor(y / HAZE_CELL_PX) * width + Math.floor(x / HAZE_CELL_PX)]++;
  }
  const image = new ImageData(width, height);
  [1, width, 1, width].reduce(blurred, counts).forEach((density, cell) => {
    if (!density) return;
    const steps = HAZE_LEVELS.reduce((sum, level) => sum + clamp(1.5 * (density / level - 0.8), 0, 1), 0);
    image.data[4 * cell + 3] = (255 * steps) / HAZE_LEVELS.length;
  });
  const stencil = el("canvas", { width, height }).getContext("2d");
  stencil.putImageData(image, 0, 0);
  Object.assign(stencil, { globalCompositeOperation: "source-in", fillStyle: themeColour("haze") });
  stencil.fillRect(0, 0, width, height);
  pen.globalAlpha = HAZE_ALPHA;
  pen.drawImage(stencil.canvas, 0, 0, width * HAZE_CELL_PX, height * HAZE_CELL_PX);
}

function paintSpecks(pen, view) {
  const points = placePosts(view, state.allowed);
  if (!state.streets) paintHaze(pen, view, points);
  Object.assign(pen, { fillStyle: themeColour("post"), globalAlpha: chosenPattern() || state.period || state.search ? 0.2 : 0.35 });
  const side = view.zoom > 14.5 ? 2.2 : 1.7;
  for (const [x, y] of points) pen.fillRect(x - side / 2, y - side / 2, side, side);
}

/** Posts to look at, in the colour of their pattern or alert. A spot that many share is larger. */
function paintPosts(pen, points, radius) {
  const colours = kindColours();
  Object.assign(pen, { strokeStyle: themeColour("paper"), lineWidth: 0.6, globalAlpha: 0.9 });
  for (const [x, y, posts, { kind }] of points) {
    pen.fillStyle = colours[kind];
    circle(pen, x, y, radius * Math.min(posts ** 0.2, 2.5));
    pen.fill();
    pen.stroke();
  }
}
