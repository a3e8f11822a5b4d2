// The ranked list of patterns, with its order, and the search box.

function whenText(pattern) {
  if (state.period) {
    const posts = postsInPeriod(pattern, state.period);
    return `${posts ? counted(posts, "post") : "Quiet"} at this time`;
  }
  if (report || state.now === null) return periodText(pattern.first, pattern.last);
  if (isGoingOn(pattern, state.now)) return `Now ${rateText(Math.exp(logIntensity(pattern, state.now)))}`;
  const quiet = durationText(Math.max(0, state.now - pattern.last));
  return pattern.status === "ended" ? `Ended ${quiet} ago` : `Last post ${quiet} ago`;
}

const patternDot = ({ landmark }) => el("i", { class: landmark ? "dot landmark" : "dot" });

function patternRow(pattern) {
  const about = [counted(pattern.count, "post"), !pattern.collective && "individual",
    pattern.landmark && "landmark", pattern.located ? pattern.near : "no position"];
  return [
    patternDot(pattern),
    el("span", { class: "words" }, wordRow(titleWords(pattern, 3))),
    el("span", { class: "about note" }, about.filter(Boolean).join(" · ")),
    sparkline(pattern),
  ];
}

const patternRows = new RowList("list", {
  attributes: (pattern) => ({ "data-kind": pattern.kind, "aria-current": pattern.key === state.chosen }),
  when: whenText,
  content: (pattern) => [...patternRow(pattern), el("span", { class: "when note" })],
});

function choosePattern(key) {
  if (!state.patterns.has(key)) return;
  // The first alert must not take away the list that the reader is using.
  update({ chosen: key, chosenTab: state.tab });
  showOnMap(state.patterns.get(key));
}

function searchFor(text) {
  byId("search").value = text;
  for (const rows of [patternRows, alertRows]) rows.rewind();
  update({ search: text });
}

function startList() {
  patternRows.start({
    items: () => state.shown,
    atOnce: ["search", "order", "sort", "period", "everything", "chosen"],
    whenStill: ["shown"],
    choose: choosePattern,
  });
  byId("search").addEventListener("input", (event) => searchFor(event.target.value));
  byId("search").addEventListener("keydown", (event) => {
    if (event.key === "ArrowDown") (state.tab === "alerts" ? alertRows : patternRows).move(event);
  });
  for (const name of ["order", "sort"]) {
    byId(name).value = state[name];
    byId(name).addEventListener("change", (event) => update({ [name]: event.target.value }));
  }
  byId("everything").addEventListener("change", (event) => update({ everything: event.target.checked }));
}
