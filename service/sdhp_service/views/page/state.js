// All that the page knows, and the one way to change it.

const state = {
  /** By key. Replaced, not changed, when news comes. */
  patterns: new Map(),
  alerts: new Map(),
  hasAlertsTopic: true,
  /** The stream's own time, in seconds. */
  now: null,
  /** "loading", "catching-up", "live", "no-broker", "no-server" or "report". */
  link: "loading",
  /** Sentences from the server about what is going wrong. */
  warnings: [],
  posts: 0,
  hidden: 0,
  unreadable: 0,
  everything: false,
  search: "",
  order: report ? "size" : "activity",
  /** "importance", "recency" or "surprise". */
  alertOrder: "importance",
  /** Which alerts: those of at least this priority, and about this subject unless it is empty. */
  priority: "normal",
  subject: "",
  streets: Boolean(tiles) && !tiles.onRequest,
  /** Which patterns: "any", "event" or "landmark". */
  sort: "any",
  /** "alerts" or "patterns". Until the reader chooses, it is alerts whenever any is more than talk. */
  chosenTab: null,
  /** The stretch {from, to} that the slider picks, or null for all time, as seen from now. */
  period: null,
  /** Keys of a pattern, of an alert, and of an alert that the address names and has yet to come. */
  chosen: null,
  chosenAlert: null,
  linked: null,
  /** A pattern or an alert. */
  pointedAt: null,
};

const watchers = [];
let framePending = false;

/** Call `draw` in the next frame after any of the named parts of the state has changed. */
function watch(names, draw) {
  watchers.push({ names, draw, seen: null });
}

function update(changes) {
  Object.assign(state, changes);
  if (framePending) return;
  framePending = true;
  requestAnimationFrame(() => {
    framePending = false;
    for (const watcher of watchers) {
      const values = watcher.names.map((name) => state[name]);
      if (watcher.seen?.every((value, index) => value === values[index])) continue;
      watcher.seen = values;
      watcher.draw();
    }
  });
}

const chosenPattern = () => state.patterns.get(state.chosen);
