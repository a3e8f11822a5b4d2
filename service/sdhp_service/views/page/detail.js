// The chosen alert or pattern: its words, its plot, its figures and some of its posts.

const ALERT_PATTERNS = 6;

function fact(name, value, meaning) {
  return el("div", {}, el("dt", {}, name), el("dd", {}, value, meaning && note(meaning)));
}

function placeText({ located, lat, lon, near, isAlert }) {
  if (!located) return isAlert ? "Its posts give no usable position" : "None of its posts has a position";
  const position = `${degreesText(lat, "NS", 4)} ${degreesText(lon, "EW", 4)}`;
  return near ? `Near ${near} · ${position}` : position;
}

function factsOf(pattern) {
  const { count, authors, located, sigma, first, last, alpha, tau, surprise } = pattern;
  return el("dl", {},
    fact("Posts", figure(count)),
    fact("Authors", authors ? figure(authors) : "not given"),
    fact("Spread, σ", located ? lengthText(sigma) : "unknown"),
    fact("Duration", last > first ? durationText(last - first) : "an instant"),
    fact("Excitation, α", rateText(alpha), "added by each post"),
    fact("Time constant, τ", durationText(tau), "to fade to 37%"),
    surprise !== 0 && fact("Surprise", `${surprise < 0 ? "−" : ""}${figure(Math.abs(surprise))}`, "log odds against routine"));
}

const wordChips = (heading, words) => words.length > 0 &&
  el("section", {}, el("h3", {}, heading), el("div", { class: "chips" }, words.map((word) => wordButton(word))));

const examplePosts = (examples) => examples.length > 0 && el("section", {}, el("h3", {}, "Example posts"),
  examples.map(([time, text]) => el("blockquote", {},
    el("p", { dir: "auto" }, text), el("p", { class: "note" }, momentText(time)))));

const identity = (name, { id, region }) =>
  el("section", { class: "note" }, `${name} `, el("bdi", {}, id), " in region ", el("bdi", {}, region));

function patternFacts(pattern) {
  const { words, examples, times, count } = pattern;
  const role = pattern.landmark ? "Landmark" : pattern.last - pattern.first < WEEK && "Event";
  const traits = [pattern.collective ? role : "Individual",
    KINDS[pattern.kind]?.name ?? "No position", !report && pattern.status];
  return [
    el("div", {},
      el("p", { class: "kind note" }, patternDot(pattern), traits.filter(Boolean).join(" · ")),
      el("h2", {}, wordRow(titleWords(pattern, 3))),
      el("p", { class: "note" }, placeText(pattern)),
      el("p", { class: "note" }, `${periodText(pattern.first, pattern.last)} ${zoneLabel(pattern.last)}`)),
    wordChips("Distinctive words", words),
    times.length > 0 && intensityChart(pattern),
    times.length < count && el("p", { class: "note" },
      `This page holds ${figure(times.length)} of its ${counted(count, "post")}.`),
    el("section", {}, factsOf(pattern)),
    examplePosts(examples),
    identity("Pattern", pattern),
  ];
}

function alertFacts(alert) {
  const { status, located, reach, posts, authors, surprise, first, raised, examples, xs } = alert;
  const patterns = patternsOf(alert);
  const traits = [...alert.subjects, !report && (status === "active" ? "going on" : "over")];
  return [
    el("div", {},
      el("p", { class: "kind note" }, priorityBadge(alert), el("span", {}, wordRow(traits.filter(Boolean)))),
      el("h2", {}, el("bdi", {}, alert.title)),
      el("p", { class: "lead" }, `${alert.sentence}.`),
      el("p", { class: "note" }, `Raised ${zonedText(raised)}`),
      alert.scope !== "wide" && el("p", { class: "note" }, placeText(alert)),
      xs.length > 0 && el("p", { class: "note" }, xs.length < posts
        ? `The map shows ${figure(xs.length)} of its ${counted(posts, "post")}.` : "The map shows its posts.")),
    examplePosts(examples),
    excessChart(alert),
    Object.hasOwn(CAUSES, alert.cause) && el("p", { class: "note cause" }, `${CAUSES[alert.cause]}.`),
    wordChips("Words", alert.words),
    el("section", {}, el("h3", {}, "Its patterns"),
      patterns.length ? el("div", { class: "patterns" }, patterns.slice(0, ALERT_PATTERNS).map((pattern) =>
        el("button", { type: "button", "data-pattern": pattern.key, "data-kind": pattern.kind }, patternRow(pattern))))
        : note(`Its posts are in no collective pattern that this page holds.`)),
    el("section", {}, el("dl", {},
      fact("Posts", figure(posts), authors > 0 && `by ${figure(authors)} ${authors === 1 ? "person" : "people"}`),
      fact("Raised", raised > first ? durationText(raised - first) : "at once", "after its first post"),
      fact("Radius", located ? lengthText(reach) : "unknown", located && "holds 9 in 10"),
      fact("Surprise", figure(surprise), rarityText(surprise)))),
    identity("Alert", alert),
  ];
}

function drawDetail() {
  const [pattern, alert, detail] = [chosenPattern(), state.featured, byId("detail")];
  detail.hidden = !pattern && !alert;
  byId("close").hidden = !pattern && !chosenAlert();
  if (detail.hidden) return;
  detail.dataset.kind = pattern?.kind ?? alert.kind;
  refill(byId("facts"), ...(pattern ? patternFacts(pattern) : alertFacts(alert)));
}

/** A pattern that was opened from an alert closes back to the alert. */
function closeDetail() {
  const row = state.tab === "alerts" ? alertRows.buttonOf(state.featured?.key) : patternRows.buttonOf(state.chosen);
  if (byId("detail").contains(document.activeElement)) (row ?? byId("search")).focus();
  update(state.chosen ? { chosen: null } : { chosenAlert: null });
}

function startDetail() {
  const stacked = matchMedia("(max-width: 1099.9px)");
  byId("close").addEventListener("click", closeDetail);
  watch(["patterns", "everything"], () => {
    const pattern = chosenPattern();
    if (!pattern || !(pattern.collective || state.everything)) state.chosen = null;
  });
  watch(["patterns", "everything", "chosen", "chosenAlert", "featured", "period", "now"], drawDetail);
  watch(["chosen", "chosenAlert"], () => {
    byId("detail").scrollTop = 0;
    if (!(state.chosen || state.chosenAlert) || !stacked.matches) return;
    // On a narrow page, show the map with the top of the panel under it.
    const top = byId("detail").getBoundingClientRect().top + scrollY - 0.62 * innerHeight;
    scrollTo({ top, behavior: calm ? "auto" : "smooth" });
  });
}
