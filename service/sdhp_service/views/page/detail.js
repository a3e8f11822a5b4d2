// The chosen pattern: its words, its intensity, its figures and, in a report, some of its posts.

function fact(name, value, meaning) {
  return el("div", {}, el("dt", {}, name), el("dd", {}, value, meaning && note(meaning)));
}

function placeText({ located, lat, lon, near }) {
  if (!located) return "None of its posts has a position";
  const position = `${degreesText(lat, "NS", 4)} ${degreesText(lon, "EW", 4)}`;
  return near ? `Near ${near} · ${position}` : position;
}

function factsOf(pattern) {
  const { count, authors, located, sigma, first, last, alpha, tau } = pattern;
  return el("dl", {},
    fact("Posts", figure(count)),
    fact("Authors", authors ? figure(authors) : "not given"),
    fact("Spread, σ", located ? lengthText(sigma) : "unknown"),
    fact("Duration", last > first ? durationText(last - first) : "an instant"),
    fact("Excitation, α", rateText(alpha), "added by each post"),
    fact("Time constant, τ", durationText(tau), "to fade to 37%"));
}

function drawDetail() {
  const pattern = chosenPattern();
  const detail = byId("detail");
  detail.hidden = !pattern;
  if (!pattern) return;
  const { words, examples, times, count } = pattern;
  const traits = [KINDS[pattern.kind]?.name ?? "No position", !pattern.collective && "individual",
    !report && pattern.status];
  detail.dataset.kind = pattern.kind;
  refill(byId("facts"),
    el("div", {},
      el("p", { class: "kind note" }, el("i", { class: "dot" }), traits.filter(Boolean).join(" · ")),
      el("h2", {}, wordRow(titleWords(pattern, 3))),
      el("p", { class: "note" }, placeText(pattern)),
      el("p", { class: "note" }, `${periodText(pattern.first, pattern.last)} UTC`)),
    words.length > 0 && el("section", {}, el("h3", {}, "Distinctive words"),
      el("div", { class: "chips" }, words.map((word) => wordButton(word)))),
    times.length > 0 && intensityChart(pattern),
    times.length < count && el("p", { class: "note" },
      `This page holds ${figure(times.length)} of its ${counted(count, "post")}.`),
    el("section", {}, factsOf(pattern)),
    examples.length > 0 && el("section", {}, el("h3", {}, "Example posts"),
      examples.map(([time, text]) => el("blockquote", {},
        el("p", { dir: "auto" }, text), el("p", { class: "note" }, momentText(time))))),
    el("section", { class: "note" },
      "Pattern ", el("bdi", {}, pattern.id), " in region ", el("bdi", {}, pattern.region)));
}

function closeDetail() {
  const row = rows.get(state.chosen);
  if (byId("detail").contains(document.activeElement)) (row?.firstChild ?? byId("search")).focus();
  update({ chosen: null });
}

function startDetail() {
  const stacked = matchMedia("(max-width: 1099.9px)");
  byId("close").addEventListener("click", closeDetail);
  watch(["patterns", "everything"], () => {
    const pattern = chosenPattern();
    if (!pattern || !(pattern.collective || state.everything)) state.chosen = null;
  });
  watch(["patterns", "chosen", "period", "now"], drawDetail);
  watch(["chosen"], () => {
    byId("detail").scrollTop = 0;
    if (!state.chosen || !stacked.matches) return;
    // On a narrow page, show the map with the top of the pattern's panel under it.
    const top = byId("detail").getBoundingClientRect().top + scrollY - 0.62 * innerHeight;
    scrollTo({ top, behavior: calm ? "auto" : "smooth" });
  });
}
