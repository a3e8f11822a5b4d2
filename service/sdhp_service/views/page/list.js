// The ranked list, with its search box and order.

const PAGE_ROWS = 50;

let rowLimit = PAGE_ROWS;
/** Rows by pattern key. They are reused, so that focus and clicks survive an update. */
let rows = new Map();
const drawnIn = new WeakMap();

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

function rowOf(pattern) {
  const row = rows.get(pattern.key) ?? el("li", {}, el("button", { type: "button", "data-key": pattern.key }));
  filled(row.firstChild, { "data-kind": pattern.kind, "aria-current": pattern.key === state.chosen }, []);
  if (drawnIn.get(row) === pattern) {
    setText(row.querySelector(".when"), whenText(pattern));
    return row;
  }
  drawnIn.set(row, pattern);
  const about = [counted(pattern.count, "post"), !pattern.collective && "individual",
    pattern.located ? pattern.near : "no position"];
  refill(row.firstChild,
    el("i", { class: "dot" }),
    el("span", { class: "words" }, wordRow(titleWords(pattern, 3))),
    el("span", { class: "about note" }, about.filter(Boolean).join(" · ")),
    el("span", { class: "when note" }, whenText(pattern)),
    sparkline(pattern));
  return row;
}

function drawList() {
  const list = byId("list");
  const focused = list.contains(document.activeElement) && document.activeElement;
  rows = new Map(state.shown.slice(0, rowLimit).map((pattern) => [pattern.key, rowOf(pattern)]));
  const ordered = [...rows.values()];
  if (ordered.length !== list.children.length || ordered.some((row, i) => row !== list.children[i])) {
    list.replaceChildren(...ordered);
    if (focused) (focused.isConnected ? focused : list.querySelector("button"))?.focus({ preventScroll: true });
  }
  // The list is one stop for the Tab key, and arrow keys move within it.
  const stop = (focused?.isConnected && focused.parentNode) || rows.get(state.chosen) || ordered[0];
  for (const row of ordered) row.firstChild.tabIndex = row === stop ? 0 : -1;
  byId("more").hidden = state.shown.length <= rowLimit;
  setText(byId("found"), counted(state.shown.length, "pattern"));
  byId("order").value = state.order;
}

function moveInList(event) {
  const buttons = [...byId("list").querySelectorAll("button")];
  const at = buttons.indexOf(document.activeElement);
  const to = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: buttons.length - 1 }[event.key];
  if (to === undefined) return;
  event.preventDefault();
  if (!buttons[to]) return;
  for (const button of buttons) button.tabIndex = button === buttons[to] ? 0 : -1;
  buttons[to].focus();
}

function searchFor(text) {
  byId("search").value = text;
  byId("scroller").scrollTop = 0;
  rowLimit = PAGE_ROWS;
  update({ search: text });
}

function startList() {
  const list = byId("list");
  const keyOf = (event) => event.target.closest("[data-key]")?.dataset.key ?? null;
  // While the mouse moves over the list, news waits: a row must not slip from under a click.
  let stillAt = 0;
  let timer;
  list.addEventListener("mousemove", () => (stillAt = performance.now() + 1500));
  watch(["search", "order", "period", "everything", "chosen"], drawList);
  watch(["shown"], () => {
    clearTimeout(timer);
    const drawWhenStill = () => {
      const wait = stillAt - performance.now();
      if (wait > 0) timer = setTimeout(drawWhenStill, wait);
      else drawList();
    };
    drawWhenStill();
  });

  list.addEventListener("click", (event) => {
    const pattern = state.patterns.get(keyOf(event));
    if (!pattern) return;
    update({ chosen: pattern.key });
    showOnMap(pattern);
  });
  list.addEventListener("keydown", moveInList);
  for (const type of ["mouseover", "focusin"]) {
    list.addEventListener(type, (event) => update({ pointedAt: keyOf(event) }));
  }
  for (const type of ["mouseleave", "focusout"]) {
    list.addEventListener(type, () => update({ pointedAt: null }));
  }
  byId("search").addEventListener("input", (event) => searchFor(event.target.value));
  byId("search").addEventListener("keydown", (event) => event.key === "ArrowDown" && moveInList(event));
  byId("order").addEventListener("change", (event) => update({ order: event.target.value }));
  byId("everything").addEventListener("change", (event) => update({ everything: event.target.checked }));
  byId("more").addEventListener("click", () => {
    const firstNew = rowLimit;
    rowLimit += PAGE_ROWS;
    drawList();
    list.children[firstNew]?.firstChild.focus();
  });
}
