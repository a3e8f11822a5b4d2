// The paper's overview of the patterns that show: three distributions, and each class's top words.

const BARS = 24;
const CLASS_WORDS = 8;

const powersOfTen = (text) => Array.from({ length: 9 }, (_, power) => [10 ** power, text(10 ** power)]);

const DISTRIBUTIONS = [
  {
    name: "Size", of: (pattern) => pattern.count, least: [2, 100],
    text: (count) => counted(count, "post"),
    marks: [[3, "3"], [30, "30"], [300, "300"], ...powersOfTen(figure)],
  },
  {
    name: "Spread, σ", of: (pattern) => (pattern.located ? Math.max(1, pattern.sigma) : null),
    least: [8, 1500], text: lengthText, marks: powersOfTen(lengthText),
  },
  {
    name: "Time constant, τ", of: (pattern) => pattern.tau, least: [10 * MINUTE, 2 * WEEK],
    text: durationText,
    marks: [[MINUTE, "minute"], [15 * MINUTE, "15 min"], [HOUR, "hour"], [DAY, "day"], [WEEK, "week"], [MONTH, "month"], [YEAR, "year"]],
  },
];

/** A histogram on a logarithmic axis, each bar split by class. */
function histogram({ name, of, least, text, marks }, patterns) {
  const measured = patterns.filter((pattern) => of(pattern) !== null);
  if (!measured.length) return null;
  const values = measured.map(of).sort((a, b) => a - b);
  const [low, high] = [Math.min(values[0], least[0]) / 1.2, Math.max(values.at(-1), least[1]) * 1.2];
  const shareOf = (value) => Math.log(value / low) / Math.log(high / low);
  const valueAt = (bar) => low * (high / low) ** (bar / BARS);
  const bars = Array.from({ length: BARS }, () => []);
  for (const pattern of measured) bars[clamp(Math.floor(BARS * shareOf(of(pattern))) || 0, 0, BARS - 1)].push(pattern);
  const tallest = Math.max(...bars.map((members) => members.length));
  const drawBar = (members, bar) => el("div",
    { title: `${counted(members.length, "pattern")}, ${text(valueAt(bar))} to ${text(valueAt(bar + 1))}` },
    Object.keys({ ...KINDS, nowhere: null }).map((kind) => {
      const count = members.filter((pattern) => pattern.kind === kind).length;
      const height = (Math.max(members.length / tallest, 0.03) * count) / members.length;
      return count > 0 && el("i", { "data-kind": kind, style: { height: `${100 * height}%` } });
    }));
  const median = `median ${text(values[(values.length - 1) >> 1])}`;
  const ticks = marks.map(([value, label]) => [shareOf(value), label]);
  return el("section", {},
    el("h3", {}, `${name} `, note(median)),
    el("div", { class: "bars", role: "img", "aria-label": `${name} of the patterns, ${median}` }, bars.map(drawBar)),
    el("div", { class: "axis", "aria-hidden": true }, axisLabels(ticks.filter(([share]) => share > 0.01 && share < 0.97))));
}

/** A word counts more in a larger pattern, and the more distinctive it is there. */
function wordWeights(patterns) {
  const weights = new Map();
  for (const { words, count } of patterns) {
    words.forEach((word, rank) => weights.set(word, (weights.get(word) ?? 0) + Math.sqrt(count) / (rank + 2)));
  }
  return weights;
}

function classCard([kind, { name, rule }], overall) {
  const members = state.shown.filter((pattern) => pattern.kind === kind);
  // A word that every class uses, such as the city's name, gives way to this class's own.
  const words = [...wordWeights(members)].map(([word, weight]) => [word, weight ** 2 / overall.get(word)])
    .sort((a, b) => b[1] - a[1]).slice(0, CLASS_WORDS);
  const size = (weight) => ({ fontSize: `${(9 + 5.5 * (weight / words[0][1])).toFixed(1)}px` });
  return el("div", { "data-kind": kind, title: rule },
    el("h4", {}, name),
    el("p", { class: "note" }, counted(members.length, "pattern")),
    el("div", { class: "cloud" }, words.map(([word, weight]) => wordButton(word, size(Math.max(weight, 0.45 * words[0][1]))))));
}

function drawOverview() {
  const { shown } = state;
  const overall = wordWeights(shown);
  refill(byId("overview"),
    el("h2", {}, "Overview"),
    el("p", { class: "note" }, shown.length
      ? `Of the ${counted(shown.length, "pattern")} in the list`
      : "Sizes, spreads, time constants and top words will show here."),
    DISTRIBUTIONS.map((distribution) => histogram(distribution, shown)),
    shown.length > 0 && el("section", {},
      el("h3", {}, "Top words ", note("under or over 100 m, and a week")),
      el("div", { class: "classes" }, Object.entries(KINDS).map((kind) => classCard(kind, overall)))));
}

function startOverview() {
  watch(["shown"], drawOverview);
}
