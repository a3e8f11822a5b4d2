// Text on the map. A label is left out rather than overlap an earlier one or the window's edge.

class Labels {
  constructor(view) {
    this.window = view.window;
    this.taken = [];
    this.family = getComputedStyle(document.body).fontFamily;
    this.halo = themeColour("land");
  }

  reserve(x, y, width, height) {
    this.taken.push({ x, y, width, height });
  }

  isFree(x, y, width, height) {
    const frame = this.window;
    const inside = x > frame.x && x + width < frame.x + frame.width &&
      y > frame.y && y + height < frame.y + frame.height;
    return inside && !this.taken.some((other) => x < other.x + other.width &&
      other.x < x + width && y < other.y + other.height && other.y < y + height);
  }

  /** Write `text` beside the point, `gap` pixels away, or on it if `gap` is 0. */
  write(pen, text, x, y, { gap = 0, size, weight = 400, colour, room = 2 }) {
    pen.font = `${weight} ${size}px ${this.family}`;
    const { width } = pen.measureText(text);
    const reach = gap + room + 1;
    const corners = gap === 0 ? [[x - width / 2, y - size / 2]] : [
      [x + reach, y - size / 2], [x - reach - width, y - size / 2],
      [x - width / 2, y - reach - size], [x - width / 2, y + reach],
    ];
    const padded = ([left, top]) => [left - room, top - room, width + 2 * room, size + 2 * room];
    const corner = corners.find((candidate) => this.isFree(...padded(candidate)));
    if (!corner) return false;
    this.reserve(...padded(corner));
    Object.assign(pen, {
      globalAlpha: 0.85, textBaseline: "middle", lineJoin: "round", lineWidth: 3.5,
      strokeStyle: this.halo, fillStyle: colour,
    });
    pen.strokeText(text, corner[0], corner[1] + size / 2);
    pen.globalAlpha = 1;
    pen.fillText(text, corner[0], corner[1] + size / 2);
    return true;
  }
}
