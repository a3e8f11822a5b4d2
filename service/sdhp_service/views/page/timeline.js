// The time slider, over the number of posts in each step. Its last stop is now, or all time.

const STEPS = 120;
const PLAY_STEP_MS = 250;

/** The stretch {from, to} that the slider covers. */
let span = null;
let player = null;

/** From the first pattern or alert to now. A sliver of posts long before the rest is left off the axis. */
function spanOf(patterns) {
  if (!patterns.length) return null;
  const last = patterns.reduce((latest, pattern) => Math.max(latest, pattern.last), -Infinity);
  const to = (report ? Math.min(last, state.now) : (state.now ?? last)) + 1;
  const byStart = [...patterns].sort((a, b) => a.first - b.first);
  let allowance = 0.005 * patterns.reduce((total, pattern) => total + pattern.count, 0);
  const bulk = byStart.find((pattern) => (allowance -= pattern.count) < 0).first;
  const from = to - byStart[0].first < 1.2 * (to - bulk) ? byStart[0].first : bulk;
  return { from: Math.min(Math.floor(from), to - STEPS), to };
}

const stepOf = (time) => clamp(Math.floor((STEPS * (time - span.from)) / (span.to - span.from)), 0, STEPS - 1);
const sliderStep = () => (state.period ? stepOf((state.period.from + state.period.to) / 2) : STEPS);

function goToStep(step) {
  const at = (n) => span.from + (n * (span.to - span.from)) / STEPS;
  update({ period: span && step < STEPS ? { from: at(step), to: at(step + 1) } : null });
}

function volumeOf(patterns) {
  const counts = new Array(STEPS).fill(0);
  for (const { times } of patterns) {
    for (const time of times) if (time >= span.from) counts[stepOf(time)]++;
  }
  return counts;
}

/** Round times for the axis, at most `most` of them, each with its label. */
function timeMarks({ from, to }, most) {
  const least = (to - from) / most;
  const fixed = [1, 5, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 5760, 10080, 20160]
    .map((minutes) => minutes * MINUTE).find((size) => size >= least);
  const months = [1, 3, 6].find((n) => n * MONTH >= least) ?? 12 * Math.ceil(least / YEAR);
  const offset = offsetAt(from);
  const start = new Date((from + offset) * 1000);
  const firstMonth = Math.ceil((12 * start.getUTCFullYear() + start.getUTCMonth() + 1) / months) * months;
  const marks = [];
  for (let n = 0; n <= most; n++) {
    const onTheClock = fixed ? (Math.ceil((from + offset) / fixed) + n) * fixed
      : Date.UTC(2000, firstMonth - 24000 + n * months) / 1000;
    const time = onTheClock - offsetAt(onTheClock - offset);
    const { year, month, day, clock } = dateParts(time);
    const text = fixed ? (clock === "00:00" ? day : clock) : month === "Jan" ? year : month;
    const share = (time - from) / (to - from);
    if (share < 0.98) marks.push([share, text]);
  }
  return marks;
}

function drawVolume() {
  span = spanOf([...state.allowed, ...[...state.alerts.values()].map((alert) => ({ ...alert, count: alert.posts }))]);
  byId("slider").disabled = byId("play").disabled = !span;
  if (!span) return ["volume", "dates"].forEach((id) => refill(byId(id)));
  const counts = volumeOf(state.matching);
  const chosen = chosenPattern();
  // Heights go as the square root, so that one burst does not flatten the rest.
  const peak = Math.max(1, ...counts);
  const bars = (values) => values.map((count, step) =>
    count ? `M${step + 0.1} 100h.8v-${Math.max(3, 84 * Math.sqrt(count / peak)).toFixed(1)}h-.8z` : "").join("");
  const flags = (priority) => state.wantedAlerts.filter((alert) => alert.priority === priority && alert.raised >= span.from)
    .map(({ raised }) => `M${stepOf(raised) + 0.1} 0h.8v11h-.8z`).join("");
  refill(byId("volume"), drawing(STEPS, 100, {}, svg("path", { d: bars(counts) }),
    chosen && svg("path", { class: "own", "data-kind": chosen.kind, d: bars(volumeOf([chosen])) }),
    PRIORITIES.map((priority) => svg("path", { class: "raised", "data-kind": priority, d: flags(priority) }))));
  refill(byId("dates"), axisLabels(timeMarks(span, Math.max(2, byId("track").clientWidth / 70))));
}

function drawMoment() {
  const { period, now } = state;
  let [name, when] = [report ? "All time" : "Now", null];
  if (period) [name, when] = ["", periodText(period.from, period.to)];
  else if (report) when = span && periodText(span.from, span.to);
  else if (now !== null) when = momentText(now);
  const text = when?.includes(":") ? `${when} ${zoneLabel(period?.to ?? (report ? span.to : now))}` : (when ?? "");
  refill(byId("moment"), name ? [`${name} `, note(text)] : text);
  byId("slider").value = span ? sliderStep() : STEPS;
  byId("slider").setAttribute("aria-valuetext", `${name} ${text}`.trim());
  byId("rewind").hidden = !period;
}

function setPlaying(playing) {
  clearInterval(player);
  byId("play").setAttribute("aria-pressed", playing);
  if (!playing) return;
  if (!state.period) goToStep(0);
  player = setInterval(() => {
    goToStep(span ? sliderStep() + 1 : STEPS);
    if (!state.period) setPlaying(false);
  }, PLAY_STEP_MS);
}

function startTimeline() {
  const [slider, play, rewind] = ["slider", "play", "rewind"].map(byId);
  slider.max = STEPS;
  rewind.textContent = report ? "Show all time" : "Back to now";
  slider.addEventListener("input", () => {
    setPlaying(false);
    goToStep(Number(slider.value));
  });
  rewind.addEventListener("click", () => {
    setPlaying(false);
    goToStep(STEPS);
    slider.focus();
  });
  play.addEventListener("click", () => setPlaying(play.getAttribute("aria-pressed") !== "true"));
  addEventListener("resize", () => state.matching && drawVolume());
  watch(["patterns", "alerts", "now", "everything", "search", "sort", "chosen", "priority", "subject"], drawVolume);
  watch(["shown"], drawMoment);
}
