// A pattern's intensity over time: small in the list, and large with a tick for each post.

const CHART_COLUMNS = 320;
const SPARK_COLUMNS = 40;

/** The pattern's life with a little before and after. A post dated far off lands on the edge. */
function lifeOf({ first, last, tau }) {
  const life = Math.max(last - first, Math.min(tau, HOUR));
  return { from: first - 0.03 * life, to: last + clamp(2 * tau, 0.03 * life, 0.5 * life) };
}

function curvePaths(levels) {
  const peak = Math.max(...levels) || 1;
  const points = levels.map((level, column) => `${column + 1} ${(99 - (95 * level) / peak).toFixed(1)}`);
  const crest = `M0 99L${points.join("L")}`;
  return [svg("path", { class: "curve", d: `${crest}V100H0z` }), svg("path", { class: "crest", d: crest })];
}

function sparkline(pattern) {
  if (!pattern.times.length) return null;
  const { from, to } = lifeOf(pattern);
  const levels = intensityCurve(pattern, from, to, SPARK_COLUMNS);
  return drawing(SPARK_COLUMNS, 100, { "aria-hidden": true }, curvePaths(levels));
}

function intensityChart(pattern) {
  const { from, to } = lifeOf(pattern);
  const levels = intensityCurve(pattern, from, to, CHART_COLUMNS);
  const column = (time) => (CHART_COLUMNS * clamp((time - from) / (to - from), 0, 1)).toFixed(1);
  const moment = state.period ? (state.period.from + state.period.to) / 2 : report ? NaN : state.now;
  const peak = `peak ${rateText(Math.max(...levels))}`;
  const ticks = Array.from(pattern.times, (time) => `M${column(time)} 0v1`).join("");
  return el("section", { class: "intensity" },
    el("h3", {}, "Intensity ", note(peak)),
    drawing(CHART_COLUMNS, 100, { role: "img", "aria-label": `Intensity over time, ${peak}` },
      curvePaths(levels),
      moment > from && moment < to && svg("path", { class: "cursor", d: `M${column(moment)} 0v100` })),
    drawing(CHART_COLUMNS, 1, { class: "ticks", role: "img", "aria-label": "A tick for each post" },
      svg("path", { d: ticks })),
    el("div", { class: "axis", "aria-hidden": true }, axisLabels(timeMarks({ from, to }, 5))));
}
