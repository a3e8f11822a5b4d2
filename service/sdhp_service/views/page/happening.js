// "What is happening": the list of alerts, and the tabs that choose between it and the patterns.

/** The part of the state that each menu sets, by its id. */
const ALERT_CHOICES = { priority: "priority", subject: "subject", "alert-order": "alertOrder" };

function alertWhenText(alert) {
  if (report || state.period || state.now === null) return periodText(alert.first, alert.last);
  const ago = (time) => (state.now - time < MINUTE ? "just now" : `${durationText(state.now - time)} ago`);
  return alert.status === "active" ? `Going on, raised ${ago(alert.raised)}` : `Over, last post ${ago(alert.last)}`;
}

const priorityBadge = ({ priority }) => el("span", { class: "badge" }, PRIORITY_NAMES[priority]);

const alertRows = new RowList("alerts", {
  attributes: (alert) =>
    ({ "aria-current": alert === state.featured, "data-kind": alert.kind, class: isCurrent(alert) ? "" : "over" }),
  when: alertWhenText,
  content: (alert) => [
    el("span", { class: "words" }, el("bdi", {}, alert.title)),
    priorityBadge(alert),
    el("span", { class: "sentence" }, alert.sentence),
    el("span", { class: "when note" }),
    excessSpark(alert),
  ],
});

function whyNoAlert() {
  const { link, search, period, subject, alerts, foldedAlerts, hasAlertsTopic } = state;
  if (foldedAlerts.length && state.priority === "high") return ["Nothing urgent", "No alert has a high priority."];
  if (foldedAlerts.length) return ["Only talk", "People are talking about something, but not at any one place."];
  if (alerts.size && search.trim()) return ["No match", `No alert has “${search.trim()}” among its words.`];
  if (alerts.size && period) return ["Nothing unusual at this time", "The marks over the slider are alerts."];
  if (alerts.size && subject) return ["No match", `No alert is about ${subject}.`];
  if (state.warnings.length) return ["No alerts, but something is wrong", "The warning above says what."];
  if (link === "learning") return ["Learning", "Alerts will show as the feed's past is read."];
  if (LINKS[link].look === "loading") return ["Loading", "Reading the alerts."];
  if (LINKS[link].alert) return ["Disconnected", "Alerts will show when the connection is back."];
  if (report) return ["Nothing unusual", "No word or place rose far above its usual level."];
  if (!hasAlertsTopic) return ["No alerts yet", "The map finds no alerts topic. A worker creates it."];
  return ["Nothing unusual", "An alert shows here when a word or a place rises far above its usual level."];
}

function drawAlertFilters() {
  const { alerts, subject, foldedAlerts } = state;
  const subjects = [...new Set([...alerts.values()].flatMap((alert) => alert.subjects).concat(subject || []))].sort();
  refill(byId("subject"), el("option", { value: "" }, "Any subject"),
    subjects.map((name) => el("option", { value: name }, name)));
  byId("subject").hidden = !subjects.length;
  for (const [id, name] of Object.entries(ALERT_CHOICES)) byId(id).value = state[name];
  byId("unfold").hidden = !foldedAlerts.length;
  const which = foldedAlerts.every(isTalk) ? "only talk" : "less urgent";
  setText(byId("unfold"), `Show ${counted(foldedAlerts.length, "alert")} that ${foldedAlerts.length === 1 ? "is" : "are"} ${which}`);
}

function drawHappening() {
  const { shownAlerts, tab } = state;
  const [heading, advice] = whyNoAlert();
  for (const [name, count] of [["alerts", shownAlerts.length], ["patterns", state.shown.length]]) {
    byId(`${name}-tab`).setAttribute("aria-selected", name === tab);
    setText(byId(`${name}-tab`).querySelector(".count"), figure(count));
    byId(`${name}-panel`).hidden = name !== tab;
  }
  byId("alerts-tab").classList.toggle("ringing", shownAlerts.some((alert) => isCurrent(alert) && alert.priority === "high"));
  const going = !report && shownAlerts.filter((alert) => alert.status === "active").length;
  setText(byId("alerts-found"), counted(shownAlerts.length, "alert") + (going ? `, ${figure(going)} going on` : ""));
  drawAlertFilters();
  byId("no-alert").hidden = shownAlerts.length > 0;
  refill(byId("no-alert"), el("strong", {}, heading), el("span", {}, advice));
  byId("calm").hidden = hasNews() || state.shownAlerts.length > 0 || !state.patterns.size;
  refill(byId("calm"), el("strong", {}, `${heading}. `), advice);
}

/** A notification links to `#alert=KEY`, perhaps a moment before the map has heard of it. */
function followLink() {
  const alert = state.alerts.get(state.linked);
  if (!alert) return;
  if (isTalk(alert)) update({ priority: "low" });
  chooseAlert(alert.key);
  showOnMap(alert);
}

function startHappening() {
  alertRows.start({
    items: () => state.shownAlerts,
    atOnce: ["search", "alertOrder", "priority", "subject", "period", "chosenAlert", "tab"],
    whenStill: ["shownAlerts", "now"],
    choose: (key) => {
      if (!state.alerts.has(key)) return;
      chooseAlert(key);
      showOnMap(state.alerts.get(key));
    },
  });
  for (const name of ["alerts", "patterns"]) {
    byId(`${name}-tab`).addEventListener("click", () => update({ chosenTab: name, chosen: null, chosenAlert: null }));
  }
  for (const [id, name] of Object.entries(ALERT_CHOICES)) {
    byId(id).addEventListener("change", (event) => {
      alertRows.rewind();
      update({ [name]: event.target.value, chosenAlert: null });
    });
  }
  byId("unfold").addEventListener("click", () => {
    update({ priority: "low" });
    byId("priority").focus({ preventScroll: true });
  });
  watch(["shownAlerts", "shown", "link", "hasAlertsTopic", "warnings"], drawHappening);
  const readLink = () => update({ linked: new URLSearchParams(location.hash.slice(1)).get("alert") });
  addEventListener("hashchange", readLink);
  readLink();
  watch(["alerts", "linked"], followLink);
}
