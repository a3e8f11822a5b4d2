// What the page says about itself: the header, a lost connection, and why the list is empty.

const LINKS = {
  loading: { look: "loading", label: "Loading" },
  "catching-up": { look: "loading", label: "Catching up" },
  live: { look: "live", label: "Live" },
  learning: { look: "loading", label: "Learning" },
  watching: { look: "live", label: "Live" },
  impaired: { look: "disconnected", label: "Needs attention" },
  report: { look: "report", label: "Report" },
  "no-broker": {
    look: "disconnected", label: "Disconnected",
    alert: "The Kafka broker does not answer. This is what was last known. Trying again.",
  },
  "no-server": {
    look: "disconnected", label: "Disconnected",
    alert: "The map's server does not answer. This is what was last known. Trying again.",
  },
};

function whyEmpty() {
  const { link, search, period, hidden, posts, patterns } = state;
  if (patterns.size && search.trim()) {
    const hint = hidden ? ` Patterns of one person or bot are ${report ? "not in this report" : "hidden"}.` : "";
    return ["No match", `No pattern ${period ? "at this time " : ""}has “${search.trim()}” among its words.${hint}`];
  }
  if (patterns.size && state.sort !== "any" && !period) {
    return [`No ${state.sort}s`, "A landmark is posted about day after day. An event passes."];
  }
  if (patterns.size && period) return ["Nothing at this time", "Move the slider to another moment."];
  if (link === "learning") return ["Learning", "Reading the feed's past, to learn what is usual."];
  if (LINKS[link].look === "loading") return ["Loading", "Reading the patterns."];
  if (LINKS[link].alert) return ["Disconnected", "Patterns will show when the connection is back."];
  if (report) {
    return ["No collective pattern",
      `Nothing in these ${counted(posts, "post")} looks like several people's doing.`];
  }
  if (!posts && !hidden) {
    const advice = link === "live" ? "Start a worker and publish posts" : "The feed has given none yet";
    return ["Waiting for posts", `${advice}: patterns will appear here.`];
  }
  return ["No collective pattern yet", "Posts are arriving. A pattern shows once several people take part in it."];
}

function totalsText() {
  if (state.link === "loading") return "";
  const collective = [...state.patterns.values()].filter((pattern) => pattern.collective).length;
  return [
    counted(state.posts, "post"),
    counted(collective, "collective pattern"),
    report?.omitted > 0 && `${figure(report.omitted)} smaller left out`,
    state.alerts.size > 0 && counted(state.alerts.size, "alert"),
    report?.omittedAlerts > 0 && `${figure(report.omittedAlerts)} weaker left out`,
    state.unreadable > 0 && `${counted(state.unreadable, "unreadable record")} skipped`,
  ].filter(Boolean).join(" · ");
}

function drawStatus() {
  const isLost = state.linked && !state.alerts.has(state.linked) && LINKS[state.link].look !== "loading";
  const lost = isLost ? ["This page does not hold the alert that the link names."] : [];
  const { look, label, alert = [...state.warnings, ...lost].join(" ") } = LINKS[state.link];
  byId("status").dataset.state = look;
  setText(byId("status"), label);
  setText(byId("alert"), alert);
  byId("alert").hidden = !alert;
  setText(byId("totals"), totalsText());
  byId("empty").hidden = state.shown.length > 0;
  const [heading, advice] = whyEmpty();
  refill(byId("empty"), el("strong", {}, heading), el("span", {}, advice));
  byId("individual").hidden = report ? !report.everything : false;
  byId("everything").checked = state.everything;
}

function startStatus() {
  watch(["shown", "alerts", "link", "warnings", "linked", "posts", "hidden", "unreadable"], drawStatus);
}
