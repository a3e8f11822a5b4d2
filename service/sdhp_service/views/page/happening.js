// "What is happening": the list of alerts, and the tabs that choose between it and the patterns.

function alertWhenText(alert) {
  if (report || state.period || state.now === null) return periodText(alert.first, alert.last);
  const ago = (time) => (state.now - time < MINUTE ? "just now" : `${durationText(state.now - time)} ago`);
  return alert.status === "active" ? `Raised ${ago(alert.raised)}` : `Over, last post ${ago(alert.last)}`;
}

const alertRows = new RowList("alerts", {
  attributes: (alert) => ({ "aria-current": alert === state.featured, class: isCurrent(alert) ? "" : "over" }),
  when: alertWhenText,
  content: (alert) => [
    el("span", { class: "words" }, wordRow(alertTitle(alert, 3))),
    !report && alert.status === "active" && el("span", { class: "badge" }, "Now"),
    el("span", { class: "sentence" }, alert.sentence),
    el("span", { class: "when note" }),
    excessSpark(alert),
  ],
});

function whyNoAlert() {
  const { link, search, period, alerts, hasAlertsTopic } = state;
  if (alerts.size && search.trim()) return ["No match", `No alert has “${search.trim()}” among its words.`];
  if (alerts.size && period) return ["Nothing unusual at this time", "The red marks over the slider are alerts."];
  if (LINKS[link].look === "loading") return ["Loading", "Reading the alerts."];
  if (LINKS[link].alert) return ["Disconnected", "Alerts will show when the connection is back."];
  if (report) return ["Nothing unusual", "No word or place rose far above its usual level."];
  if (!hasAlertsTopic) return ["No alerts yet", "The map finds no alerts topic. A worker creates it."];
  return ["Nothing unusual", "An alert shows here when a word or a place rises far above its usual level."];
}

function drawHappening() {
  const { shownAlerts, tab } = state;
  const [heading, advice] = whyNoAlert();
  for (const [name, count] of [["alerts", shownAlerts.length], ["patterns", state.shown.length]]) {
    byId(`${name}-tab`).setAttribute("aria-selected", name === tab);
    setText(byId(`${name}-tab`).querySelector(".count"), figure(count));
    byId(`${name}-panel`).hidden = name !== tab;
  }
  byId("alerts-tab").classList.toggle("ringing", shownAlerts.some(isCurrent));
  const going = !report && shownAlerts.filter((alert) => alert.status === "active").length;
  setText(byId("alerts-found"), counted(shownAlerts.length, "alert") + (going ? `, ${figure(going)} going on` : ""));
  byId("alert-order").value = state.alertOrder;
  byId("no-alert").hidden = shownAlerts.length > 0;
  refill(byId("no-alert"), el("strong", {}, heading), el("span", {}, advice));
  byId("calm").hidden = state.alerts.size > 0 || !state.patterns.size;
  refill(byId("calm"), el("strong", {}, `${heading}. `), advice);
}

/** A notification links to `#alert=KEY`, perhaps a moment before the map has heard of it. */
function followLink() {
  const alert = state.alerts.get(state.linked);
  if (!alert) return;
  chooseAlert(alert.key);
  showOnMap(alert);
}

function startHappening() {
  alertRows.start({
    items: () => state.shownAlerts,
    atOnce: ["search", "alertOrder", "period", "chosenAlert", "tab"],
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
  byId("alert-order").addEventListener("change", (event) => update({ alertOrder: event.target.value }));
  watch(["shownAlerts", "shown", "link", "hasAlertsTopic"], drawHappening);
  const readLink = () => update({ linked: new URLSearchParams(location.hash.slice(1)).get("alert") });
  addEventListener("hashchange", readLink);
  readLink();
  watch(["alerts", "linked"], followLink);
}
