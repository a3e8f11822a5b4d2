// Web Mercator on the unit square, and the part of it that is on screen.

const EQUATOR_M = 40075017;
const MAX_LATITUDE = 85.0511;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const xOf = (lon) => lon / 360 + 0.5;
const lonOf = (x) => (x - 0.5) * 360;
const latOf = (y) => (Math.atan(Math.sinh((1 - 2 * y) * Math.PI)) * 180) / Math.PI;
const wrapped = (lon) => lon - 360 * Math.round(lon / 360);

function yOf(lat) {
  const angle = (clamp(lat, -MAX_LATITUDE, MAX_LATITUDE) * Math.PI) / 180;
  return 0.5 - Math.asinh(Math.tan(angle)) / (2 * Math.PI);
}

/** A length on the ground at a latitude, as a share of the square's side. */
function mapLength(metres, lat) {
  const angle = (clamp(lat, -MAX_LATITUDE, MAX_LATITUDE) * Math.PI) / 180;
  return metres / (EQUATOR_M * Math.cos(angle));
}

/** The copy of `x` nearest to `anchor`. The world repeats, so the antimeridian is no edge. */
const nearestCopy = (x, anchor) => x - Math.round(x - anchor);

/** A canvas's place in the world: the window, and a margin to pan into. */
class View {
  constructor(map, margin) {
    const size = map.getSize();
    const centre = map.getCenter();
    this.zoom = map.getZoom();
    this.scale = 256 * 2 ** this.zoom;
    this.middle = xOf(centre.lng);
    const [halfWidth, halfHeight] = [size.x / 2 / this.scale, size.y / 2 / this.scale];
    const y = yOf(centre.lat);
    // Edges on whole pixels keep the text sharp.
    const whole = (at) => Math.round(at * this.scale) / this.scale;
    this.left = whole(this.middle - halfWidth * (1 + margin));
    this.right = whole(this.middle + halfWidth * (1 + margin));
    this.top = whole(Math.max(0, y - halfHeight * (1 + margin)));
    this.bottom = whole(Math.min(1, y + halfHeight * (1 + margin)));
    this.width = Math.max(1, Math.round((this.right - this.left) * this.scale));
    this.height = Math.max(1, Math.round((this.bottom - this.top) * this.scale));
    /** The window, in the canvas's pixels. */
    this.window = {
      x: (this.width - size.x) / 2, y: this.row(y - halfHeight), width: size.x, height: size.y,
    };
  }

  column(x) {
    return (nearestCopy(x, this.middle) - this.left) * this.scale;
  }

  row(y) {
    return (y - this.top) * this.scale;
  }

  /** West, south, east and north. The longitudes may lie beyond ±180. */
  get box() {
    return [lonOf(this.left), latOf(this.bottom), lonOf(this.right), latOf(this.top)];
  }
}

/** Bounds round the bulk of some discs {x, y, radius, weight}, leaving out far strays. */
function boundsOfBulk(discs) {
  const sum = (of) => discs.reduce((total, disc) => total + disc.weight * of(disc), 0);
  const turn = 2 * Math.PI;
  const anchor = Math.atan2(sum((d) => Math.sin(d.x * turn)), sum((d) => Math.cos(d.x * turn))) / turn;
  const total = sum(() => 1);
  const range = (of) => {
    const sorted = discs.map((disc) => [of(disc), disc]).sort((a, b) => a[0] - b[0]);
    const quantile = (share) => {
      let passed = 0;
      return sorted.find(([, disc]) => (passed += disc.weight) >= share * total);
    };
    const [[low, lowest], [high, highest]] = [quantile(0.1), quantile(0.9)];
    const slack = 0.6 * (high - low);
    const near = sorted.filter(([value]) => value >= low - slack && value <= high + slack);
    const reach = 1.5 * Math.min(lowest.radius, highest.radius);
    return [Math.min(near[0][0], low - reach), Math.max(near.at(-1)[0], high + reach)];
  };
  const [left, right] = range((disc) => nearestCopy(disc.x, anchor));
  const [top, bottom] = range((disc) => disc.y);
  return L.latLngBounds([latOf(bottom), lonOf(left)], [latOf(top), lonOf(right)]);
}
