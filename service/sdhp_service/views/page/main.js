// Start each part. They draw in this order, so the ranking comes first.

startRanking();
startDetail();
startStatus();
startList();
startTimeline();
startOverview();
startMap();

document.addEventListener("click", (event) => {
  const word = event.target.closest("[data-word]")?.dataset.word;
  if (word !== undefined) searchFor(word);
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
