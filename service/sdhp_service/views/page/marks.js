// Patterns on the canvas: a dot at the centre, square for a landmark, and a ring of radius σ.

const MAJOR_MARKS = 120;
const MAX_RINGS = 400;
const WIDE_RING_PX = 150;
const WIDE_RINGS = 15;
const CROWD_CELL_PX = 40;
const MAX_CROWDING = 2.5;
const TINTED_RING_PX = 90;
const LABEL_CHARACTERS = 23;

function circle(pen, x, y, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

function square(pen, x, y, reach) {
  pen.beginPath();
  pen.rect(x - reach, y - reach, 2 * reach, 2 * reach);
}

/** The first two words, or as much of the first as fits. */
function labelText([first, second]) {
  const pair = second && first.length + second.length < LABEL_CHARACTERS;
  return pair ? `${first} · ${second}` : [...first].slice(0, LABEL_CHARACTERS).join("");
}

const kindColours = () => Object.fromEntries([...Object.keys(KINDS), ...PRIORITIES].map((kind) => [kind, themeColour(kind)]));

/** Where each shown pattern falls on the canvas, in rank order, the chosen one first. */
function placeMarks(view) {
  const chosen = chosenPattern();
  const patterns = chosen ? [chosen, ...state.shown.filter((p) => p !== chosen)] : state.shown;
  const largest = patterns.reduce((most, pattern) => Math.max(most, sizeOf(pattern)), 30);
  const largestDot = clamp(view.window.width / 80, 5, 8.5);
  const marks = [];
  for (const pattern of patterns) {
    const [x, y, ring] = [view.column(pattern.x), view.row(pattern.y), pattern.radius * view.scale];
    const reach = ring + 12;
    if (!pattern.located || x < -reach || y < -reach) continue;
    if (x > view.width + reach || y > view.height + reach) continue;
    const minor = marks.length >= MAJOR_MARKS;
    const size = Math.sqrt(sizeOf(pattern) / largest);
    const dot = minor ? 2 : 2.2 + largestDot * size;
    marks.push({ pattern, x, y, ring, dot, size, minor, chosen: pattern === chosen, strong: isProminent(pattern) });
  }
  return marks;
}

/** Rings in rank order, each only where few others cross, or a city would be nothing but rings. */
function uncrowdedRings(marks) {
  const crossings = new Map();
  return marks.slice(0, MAX_RINGS).filter(({ x, y, ring, dot, chosen }, rank) => {
    if (ring <= dot || (ring > WIDE_RING_PX && rank >= WIDE_RINGS)) return false;
    const cells = new Set(Array.from({ length: 16 }, (_, n) => {
      const angle = (n * Math.PI) / 8;
      return [x + ring * Math.cos(angle), y + ring * Math.sin(angle)].map((at) => Math.floor(at / CROWD_CELL_PX)).join();
    }));
    const crowding = [...cells].reduce((sum, cell) => sum + (crossings.get(cell) ?? 0), 0) / cells.size;
    if (crowding > MAX_CROWDING && !chosen) return false;
    for (const cell of cells) crossings.set(cell, (crossings.get(cell) ?? 0) + 1);
    return true;
  });
}

function paintMarks(pen, view, marks) {
  const [colours, paper, grey] = [kindColours(), themeColour("paper"), themeColour("nowhere")];
  const chosen = (chosenPattern() ?? chosenAlert())?.located;
  const recede = chosen || state.featured;
  // Beside an alert or a chosen pattern the others turn grey, or their dots would pass for its posts.
  const colourOf = (mark) => (recede && !mark.chosen ? grey : colours[mark.pattern.kind]);
  const strength = (mark) => (mark.chosen ? 1 : (mark.strong ? 1 : 0.4) * (recede ? 0.5 : 1));
  if (state.period && !recede) paintPosts(pen, placePosts(view, state.shown, state.period), 1.6);
  for (const mark of uncrowdedRings(marks).reverse()) {
    pen.fillStyle = pen.strokeStyle = colourOf(mark);
    circle(pen, mark.x, mark.y, mark.ring);
    const weight = strength(mark) * clamp(1.8 * mark.size, 0.2, 1);
    const tint = mark.chosen ? 0.1 : 0.2 * weight * (1 - mark.ring / TINTED_RING_PX);
    if (tint > 0) Object.assign(pen, { globalAlpha: tint }).fill();
    const globalAlpha = mark.chosen ? 1 : 0.85 * weight * clamp(50 / mark.ring, 0.25, 1);
    Object.assign(pen, { globalAlpha, lineWidth: mark.chosen ? 1.5 : 1 }).stroke();
  }
  Object.assign(pen, { strokeStyle: paper, lineWidth: 1 });
  for (const mark of marks.filter((other) => !other.chosen).reverse()) {
    const globalAlpha = strength(mark) * (mark.minor ? (chosen ? 0.25 : 0.45) : 0.92);
    Object.assign(pen, { fillStyle: colourOf(mark), globalAlpha });
    if (mark.pattern.landmark) square(pen, mark.x, mark.y, 0.9 * mark.dot);
    else circle(pen, mark.x, mark.y, mark.dot);
    pen.fill();
    if (!mark.minor) pen.stroke();
  }
  if (chosenPattern()) paintPosts(pen, placePosts(view, [chosenPattern()], { from: -Infinity, to: state.period?.to ?? Infinity }), 2.6);
  else if (state.featured) paintPosts(pen, placePosts(view, [state.featured]), chosen ? 3 : 2);
  pen.globalAlpha = 1;
  if (marks[0]?.chosen) {
    circle(pen, marks[0].x, marks[0].y, 5);
    Object.assign(pen, { fillStyle: paper, strokeStyle: themeColour("ink"), lineWidth: 2.5 }).fill();
    pen.stroke();
  }
}

function labelMarks(pen, view, marks, labels) {
  const [ink, soft] = [themeColour("ink"), themeColour("soft")];
  // A pattern of a few posts, though it is going on, says less about a place than a large one.
  const claim = ({ pattern, strong, chosen }) => (chosen ? Number.MAX_VALUE : sizeOf(pattern) * (strong ? 5 : 1));
  const leading = marks.filter(({ x, y }) => labels.isFree(x, y, 0, 0)).slice(0, MAJOR_MARKS)
    .sort((a, b) => claim(b) - claim(a));
  const room = (view.window.width * view.window.height) / (chosenPattern() ? 70000 : 34000);
  for (const { x, y, dot } of leading.slice(0, 20)) labels.reserve(x - dot, y - dot, 2 * dot, 2 * dot);
  const named = [];
  for (const { pattern, x, y, dot, ring, chosen, strong } of leading) {
    // Events at one venue share a dot, and a second label would seem to be a neighbour's.
    if (!pattern.words.length || named.some((other) => Math.hypot(other.x - x, other.y - y) < 5)) continue;
    const text = labelText(titleWords(pattern, 2));
    const bold = chosen || (strong && !chosenPattern());
    // No other label may hide the chosen pattern's posts.
    const gap = chosen ? Math.max(7, dot + 1, ring < 45 ? 2.2 * ring : 0) : dot + 1;
    const style = { gap, size: chosen ? 14 : 12, weight: bold ? 600 : 500, colour: bold ? ink : soft };
    if (labels.write(pen, text, x, y, style) && named.push({ x, y }) >= room) break;
    const clear = Math.max(gap, 1.3 * ring);
    if (chosen) labels.reserve(x - clear, y - clear, 2 * clear, 2 * clear);
  }
}

/** The pattern under a point of the canvas: the nearest dot, else the smallest ring round it. */
function markAt(marks, x, y) {
  const distance = (mark) => Math.hypot(mark.x - x, mark.y - y);
  const least = (list, size) => list.reduce((a, b) => (size(b) < size(a) ? b : a), list[0]);
  const onDot = marks.filter((mark) => distance(mark) <= mark.dot);
  const nearDot = marks.filter((mark) => distance(mark) <= mark.dot + 7);
  const inRing = marks.filter((mark) => mark.ring < 120 && distance(mark) <= mark.ring);
  return onDot[0] ?? least(nearDot, distance) ?? least(inRing, (mark) => mark.ring);
}
