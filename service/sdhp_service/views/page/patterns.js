// A pattern as the server packs it (payload.py), and what follows from it.

const STEPS_PER_DEGREE = 100000;
const SPOT_M = 100;

/** The four classes of the paper: σ under or over 100 m, lasting under or over a week. */
const KINDS = {
  "spot-brief": { name: "Brief, one spot", rule: "under a week, σ under 100 m" },
  "area-brief": { name: "Brief, an area", rule: "under a week, σ over 100 m" },
  "spot-lasting": { name: "Lasting, one spot", rule: "over a week, σ under 100 m" },
  "area-lasting": { name: "Lasting, an area", rule: "over a week, σ over 100 m" },
};

/** Posts' places on the map, from their steps north and east of a centre. */
function unpackPositions({ lat, lon }, north, east) {
  return {
    xs: Float64Array.from(east, (n) => (n === null ? NaN : xOf(lon + n / STEPS_PER_DEGREE))),
    ys: Float64Array.from(north, (n) => (n === null ? NaN : yOf(lat + n / STEPS_PER_DEGREE))),
  };
}

function unpackPattern({ gaps, north, east, ...summary }) {
  const { lat, lon, sigma, first, last, words, near } = summary;
  const located = lat !== null;
  let time = 0;
  const extent = sigma < SPOT_M ? "spot" : "area";
  return {
    ...summary,
    located,
    kind: located ? `${extent}-${last - first < WEEK ? "brief" : "lasting"}` : "nowhere",
    x: xOf(lon),
    y: yOf(lat),
    radius: mapLength(sigma, lat),
    times: Float64Array.from(gaps, (gap) => (time += gap)),
    ...unpackPositions(summary, north, east),
    searchable: folded([...words, near ?? ""].join("\n")),
  };
}

/**
 * The first few words, passing over any that repeats an earlier one, as #oldtown does "town", and
 * the likes of "in" and "la" while there are longer ones.
 */
function titleWords({ words }, most) {
  const stem = (word) => folded(word).replace(/^#/, "");
  const repeats = (a, b) => Math.min(a.length, b.length) > 3 && (a.includes(b) || b.includes(a));
  const telling = words.filter((word) => !/^[a-z]{1,2}$/.test(word));
  const title = [];
  for (const word of telling.length ? telling : words) {
    if (title.length < most && !title.some((other) => repeats(stem(other), stem(word)))) title.push(word);
  }
  return title.length ? title : ["(no distinctive words)"];
}

/** How many of a pattern's posts came before `time`. */
function postsBefore({ times }, time) {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The logarithm of the intensity at `now`, which still ranks patterns that faded long ago. */
function logIntensity(pattern, now) {
  const quiet = Math.max(0, now - pattern.last);
  return Math.log(Math.max(pattern.intensity, 1e-300)) - quiet / pattern.tau;
}

/** Whether a pattern is still expected to bring about another post. */
function isGoingOn(pattern, now) {
  return pattern.status === "active" && Math.exp(logIntensity(pattern, now)) * pattern.tau > 0.5;
}

/** The peak of λ(t) = α Σ exp(-(t - tᵢ)/τ) in each of `columns` equal parts of a period. */
function intensityCurve({ times, alpha, tau }, from, to, columns) {
  let [level, at, next] = [0, Math.min(from, times[0] ?? from), 0];
  const advance = (time) => {
    level *= Math.exp(-(time - at) / tau);
    at = time;
  };
  return Array.from({ length: columns }, (_, column) => {
    const end = from + ((column + 1) * (to - from)) / columns;
    let peak = 0;
    for (; next < times.length && times[next] <= end; next++) {
      advance(times[next]);
      level += alpha;
      peak = Math.max(peak, level);
    }
    advance(end);
    return Math.max(peak, level);
  });
}
