// Start each part. They draw in this order, so the rankings come first.

startRanking();
startAlerts();
startDetail();
startStatus();
startList();
startTimeline();
startOverview();
startStreets();
startMap();
startHappening();

document.addEventListener("click", (event) => {
  const word = event.target.closest("[data-word]")?.dataset.word;
  if (word !== undefined) searchFor(word);
  choosePattern(event.target.closest("[data-pattern]")?.dataset.pattern);
});

document.addEventListener("keydown", (event) => {
  if (event.target === byId("search") || event.ctrlKey || event.metaKey) return;
  if (event.key === "Escape") closeDetail();
  if (event.key === "/") {
    event.preventDefault();
    byId("search").focus();
  }
});

if (report) sheets = report.sheets.map(unpackSheet);
update({});
startSource();
