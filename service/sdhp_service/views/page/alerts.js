// An alert as the server packs it (payload.py), and which alerts show. It adds `wantedAlerts`,
// `shownAlerts`, `foldedAlerts`, `tab`, `featured`, `circled` and `alerted` to the state.

const OTHER_AREAS = 15;
const PRIORITIES = ["low", "normal", "high"];
const PRIORITY_NAMES = { low: "Talk", normal: "Normal", high: "High" };

/** What was far above the usual, by the event's `kind`. */
const CAUSES = {
  word: "Its words are far more common than usual",
  place: "The place is far busier than usual",
  word_in_place: "Its words are far more common here than usual",
  pattern: "A pattern is growing far faster than is usual",
  stream: "The whole stream is far busier than usual",
};

function unpackAlert({ north, east, ...packed }) {
  const { lat, lon, reach, title, subjects, words, place, priority } = packed;
  return {
    ...packed,
    ...unpackPositions(packed, north, east),
    isAlert: true,
    kind: priority,
    rank: PRIORITIES.indexOf(priority),
    located: lat !== null,
    x: xOf(lon),
    y: yOf(lat),
    radius: mapLength(reach, lat),
    searchable: folded([title, ...subjects, ...words, place].join("\n")),
  };
}

/** Those of its patterns that the page holds, the telling first. A summary may be private, late or long gone. */
const patternsOf = (alert) => alert.patterns.map((key) => state.patterns.get(key))
  .filter((pattern) => pattern && (pattern.collective || state.everything))
  .sort((a, b) => !a.words.length - !b.words.length || a.landmark - b.landmark);

/** How rare a surprise of this size is. Beyond a point the figure means nothing to a reader. */
function rarityText(surprise) {
  if (surprise >= 12) return "far beyond chance";
  const [power, name] = [[9, " billion"], [6, " million"]].find(([from]) => surprise >= from) ?? [0, ""];
  return `by chance, once in ${ROUGH.format(10 ** (surprise - power))}${name} posts`;
}

/** Live, an alert that is over recedes. In a report, or at a chosen time, none does. */
const isCurrent = (alert) => Boolean(report || state.period) || alert.status === "active";

const isTalk = (alert) => alert.priority === "low";
const hasNews = () => ![...state.alerts.values()].every(isTalk);

/** How two alerts compare, by the name of the order. Live, what is going on comes before what is over. */
const ALERT_ORDERS = {
  importance: (a, b) => isTalk(a) - isTalk(b) || isCurrent(b) - isCurrent(a) || b.rank - a.rank ||
    (isCurrent(a) ? b.surprise - a.surprise : b.raised - a.raised),
  recency: (a, b) => isCurrent(b) - isCurrent(a) || b.raised - a.raised,
  surprise: (a, b) => b.surprise - a.surprise,
};

function rankAlerts() {
  const { period, subject } = state;
  const matters = (alert) => alert.rank >= PRIORITIES.indexOf(state.priority);
  const isInPeriod = (alert) => !period || (alert.first < period.to && alert.last >= period.from);
  const matching = [...state.alerts.values()].filter(matcher(state.search))
    .filter((alert) => !subject || alert.subjects.includes(subject));
  state.wantedAlerts = matching.filter(matters);
  state.shownAlerts = state.wantedAlerts.filter(isInPeriod).sort(ALERT_ORDERS[state.alertOrder]);
  state.foldedAlerts = matching.filter((alert) => !matters(alert) && isInPeriod(alert));
  state.tab = state.chosenTab ?? (hasNews() ? "alerts" : "patterns");
  // Until the reader chooses one, the panel shows the first.
  const featured = state.alerts.get(state.chosenAlert) ?? state.shownAlerts[0];
  state.featured = (state.tab === "alerts" && featured) || null;
  const others = state.shownAlerts.filter((alert) => alert !== featured && isCurrent(alert));
  state.circled = state.featured ? [featured, ...others.slice(0, OTHER_AREAS)] : [];
  state.alerted = new Set(state.circled.flatMap((alert) => alert.patterns));
}

/** The alert that the reader has chosen, while no pattern of it is open. */
const chosenAlert = () => (!state.chosen && state.featured?.key === state.chosenAlert ? state.featured : null);

function chooseAlert(key) {
  update({ chosenAlert: key, chosenTab: "alerts", chosen: null, linked: null });
}

function startAlerts() {
  watch(["alerts", "search", "period", "alertOrder", "priority", "subject", "chosenTab", "chosenAlert"], rankAlerts);
}
