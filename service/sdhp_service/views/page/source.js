// Where alerts and patterns come from: a report carries them, and the live page asks its server for changes.

const POLL_MS = 1000;
const PATIENCE_MS = 20000;

async function fetchJson(path, query) {
  const signal = AbortSignal.timeout(PATIENCE_MS);
  const response = await fetch(`${path}?${new URLSearchParams(query)}`, { signal });
  if (!response.ok) throw new Error(`${path} answered ${response.status}`);
  return response.json();
}

/** `held` with the changed items put in, and only the keys in `keep`, if that is given. */
function renewed(held, changed, keep) {
  if (!changed.length && !keep) return held;
  const kept = keep && new Set(keep);
  return new Map([...[...held].filter(([key]) => !kept || kept.has(key)), ...changed.map((item) => [item.key, item])]);
}

function takeNews({ patterns, keep, alerts, keepAlerts, now, posts, hidden }) {
  update({
    patterns: renewed(state.patterns, patterns.map(unpackPattern), keep),
    alerts: renewed(state.alerts, alerts.map(unpackAlert), keepAlerts),
    now, posts, hidden,
  });
}

/** Ask again only once the last answer is drawn, so a slow or hidden page piles nothing up. */
async function followServer() {
  let cursor = "";
  for (;;) {
    try {
      const collective = state.everything ? "any" : "true";
      const news = await fetchJson("page/changes", { cursor, collective });
      takeNews(news);
      const { unreadable, link, hasAlertsTopic = true, warnings = [] } = news;
      update({ unreadable, link, hasAlertsTopic, warnings });
      cursor = news.cursor;
    } catch {
      update({ link: "no-server" });
    }
    await new Promise(requestAnimationFrame);
    await new Promise((resume) => setTimeout(resume, POLL_MS));
  }
}

function startSource() {
  if (!report) return followServer();
  takeNews(report);
  update({ link: "report", everything: report.everything });
}
