// Which patterns show, and in what order. It adds `shown` and `matching` to the state.

function postsInPeriod(pattern, { from, to }) {
  return postsBefore(pattern, to) - postsBefore(pattern, from);
}

function rankOf(pattern) {
  if (state.order === "size") return pattern.count;
  if (state.order === "recency") return pattern.first;
  if (state.period) return postsInPeriod(pattern, state.period);
  return logIntensity(pattern, state.now ?? pattern.last);
}

function rankPatterns() {
  const terms = folded(state.search).split(/[\s#]+/).filter(Boolean);
  const { period } = state;
  const hasEnded = (pattern) =>
    Number(state.order === "activity" && !period && pattern.status === "ended");
  state.matching = [...state.patterns.values()].filter(
    (pattern) =>
      (pattern.collective || state.everything) &&
      terms.every((term) => pattern.searchable.includes(term)),
  );
  state.shown = state.matching
    .filter((pattern) => !period || (pattern.first < period.to && pattern.last >= period.from))
    .map((pattern) => [rankOf(pattern), pattern])
    .sort(([a, p], [b, q]) => hasEnded(p) - hasEnded(q) || b - a || q.count - p.count)
    .map(([, pattern]) => pattern);
}

/** Whether a pattern is drawn strongly: on the live map, those that are over recede. */
function isProminent(pattern) {
  if (state.period) return postsInPeriod(pattern, state.period) > 0;
  return state.order !== "activity" || isGoingOn(pattern, state.now ?? pattern.last);
}

function startRanking() {
  watch(["patterns", "now", "everything", "search", "order", "period"], rankPatterns);
}
