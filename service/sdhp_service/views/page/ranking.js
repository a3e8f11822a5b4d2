// Which patterns show, and in what order. It adds `allowed`, `matching` and `shown` to the state.

function postsInPeriod(pattern, { from, to }) {
  return postsBefore(pattern, to) - postsBefore(pattern, from);
}

/** A pattern's posts, or those in the slider's period. */
const sizeOf = (pattern) => (state.period ? postsInPeriod(pattern, state.period) : pattern.count);

function rankOf(pattern) {
  if (state.order === "recency") return pattern.first;
  if (state.order === "surprise") return pattern.surprise;
  if (state.order === "size" || state.period) return sizeOf(pattern);
  return logIntensity(pattern, state.now ?? pattern.last);
}

/** A test for the patterns or alerts that have every term of a search. */
function matcher(search) {
  const terms = folded(search).split(/[\s#]+/).filter(Boolean);
  return ({ searchable }) => terms.every((term) => searchable.includes(term));
}

function rankPatterns() {
  const { period, sort } = state;
  const isQuiet = (pattern) =>
    period ? !postsInPeriod(pattern, period) : state.order === "activity" && pattern.status === "ended";
  state.allowed = [...state.patterns.values()].filter((pattern) => pattern.collective || state.everything);
  state.matching = state.allowed.filter(matcher(state.search))
    .filter(({ landmark }) => sort === "any" || landmark === (sort === "landmark"));
  state.shown = state.matching
    .filter((pattern) => !period || (pattern.first < period.to && pattern.last >= period.from))
    .map((pattern) => ({ pattern, quiet: isQuiet(pattern), rank: rankOf(pattern) }))
    .sort((a, b) => a.quiet - b.quiet || b.rank - a.rank || b.pattern.count - a.pattern.count)
    .map(({ pattern }) => pattern);
}

/** Whether a pattern is drawn strongly: those that are over recede, and beside alerts, those of none. */
function isProminent(pattern) {
  if (state.featured) return state.alerted.has(pattern.key);
  if (state.period) return postsInPeriod(pattern, state.period) > 0;
  return state.order !== "activity" || isGoingOn(pattern, state.now ?? pattern.last);
}

function startRanking() {
  watch(["patterns", "now", "everything", "search", "order", "sort", "period"], rankPatterns);
}
