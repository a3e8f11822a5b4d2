// Alerts on the canvas: the area that holds most of each one's people, under the patterns' marks.

const LEAST_AREA_PX = 15;
const WIDE_AREA_PX = 90;
const NAMED_AREAS = 8;

/** Where each alert falls on the canvas, the featured one first. */
function placeAreas(view) {
  const { featured, circled } = state;
  const areas = circled.filter((alert) => alert.located).map((alert) => ({
    alert, x: view.column(alert.x), y: view.row(alert.y), featured: alert === featured,
    ring: Math.max(alert === featured ? 1.6 * LEAST_AREA_PX : LEAST_AREA_PX, alert.radius * view.scale),
  }));
  // Several alerts about a whole city would be only rings round everything.
  return areas.filter((area) => area.featured || (area.ring < WIDE_AREA_PX && !chosenAlert() && !chosenPattern()));
}

function paintAreas(pen, areas) {
  for (const { alert, x, y, ring, featured } of [...areas].reverse()) {
    pen.fillStyle = pen.strokeStyle = themeColour(alert.kind);
    circle(pen, x, y, ring);
    Object.assign(pen, { globalAlpha: featured ? Math.min(8 / ring, 0.14) : 0.04 }).fill();
    pen.setLineDash(featured ? [] : [4, 3]);
    Object.assign(pen, { globalAlpha: featured ? 0.95 : 0.7, lineWidth: featured ? 2 : 1.2 }).stroke();
  }
  pen.setLineDash([]);
}

/** As many of a title's parts as fit a label. */
function shortTitle(title) {
  const letters = [...title];
  if (letters.length <= LABEL_CHARACTERS + 5) return title;
  const start = letters.slice(0, LABEL_CHARACTERS + 5).join("");
  return start.match(/^.+(?=[,:] )/)?.[0] ?? `${start.trimEnd()}…`;
}

function labelAreas(pen, areas, labels) {
  // Alerts at one venue share a circle, and a second label would seem to be a neighbour's.
  const isFirstThere = ({ x, y }, n) => !areas.slice(0, n).some((other) => Math.hypot(other.x - x, other.y - y) < 8);
  for (const { alert, x, y, ring, featured } of areas.filter(isFirstThere).slice(0, NAMED_AREAS)) {
    const text = shortTitle(alert.title);
    const style = { size: featured ? 15 : 12, weight: featured ? 700 : 600, colour: themeColour(alert.kind) };
    const isNamed = labels.write(pen, text, x, y, { ...style, gap: ring + 1 });
    if (!isNamed && featured) labels.write(pen, text, x, y, { ...style, gap: LEAST_AREA_PX });
  }
}

/** The alert at a point of the canvas: anywhere in a small area, or at the rim of a wide one. */
function areaAt(areas, x, y) {
  return [...areas].sort((a, b) => a.ring - b.ring).find((area) => {
    const outside = Math.hypot(area.x - x, area.y - y) - area.ring;
    return area.ring < WIDE_AREA_PX ? outside <= 3 : Math.abs(outside) <= 5;
  });
}
