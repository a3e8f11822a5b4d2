// A long list of buttons. Rows are reused, so that focus and clicks survive an update.

const PAGE_ROWS = 50;

class RowList {
  /** A row's `content` is made once for each item. Its `attributes` and `when` are kept fresh. */
  constructor(id, row) {
    Object.assign(this, { list: byId(id), more: byId(`more-${id}`), row });
    Object.assign(this, { limit: PAGE_ROWS, rows: new Map(), drawnIn: new WeakMap() });
  }

  buttonOf(key) {
    return this.rows.get(key)?.firstChild;
  }

  rowOf(item) {
    const row = this.rows.get(item.key) ?? el("li", {}, el("button", { type: "button", "data-key": item.key }));
    filled(row.firstChild, this.row.attributes(item), []);
    if (this.drawnIn.get(row) !== item) refill(row.firstChild, ...this.row.content(item));
    this.drawnIn.set(row, item);
    setText(row.querySelector(".when"), this.row.when(item));
    return row;
  }

  draw() {
    const [list, items] = [this.list, this.items()];
    const focused = list.contains(document.activeElement) && document.activeElement;
    this.rows = new Map(items.slice(0, this.limit).map((item) => [item.key, this.rowOf(item)]));
    const ordered = [...this.rows.values()];
    if (ordered.length !== list.children.length || ordered.some((row, i) => row !== list.children[i])) {
      list.replaceChildren(...ordered);
      if (focused) (focused.isConnected ? focused : list.querySelector("button"))?.focus({ preventScroll: true });
    }
    // The list is one stop for the Tab key, and arrow keys move within it.
    const stop = (focused?.isConnected && focused) || list.querySelector("[aria-current=true]") || ordered[0]?.firstChild;
    for (const { firstChild: button } of ordered) button.tabIndex = button === stop ? 0 : -1;
    this.more.hidden = items.length <= this.limit;
  }

  move(event) {
    const buttons = [...this.list.querySelectorAll("button")];
    const at = buttons.indexOf(document.activeElement);
    const to = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: buttons.length - 1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    if (!buttons[to]) return;
    for (const button of buttons) button.tabIndex = button === buttons[to] ? 0 : -1;
    buttons[to].focus();
  }

  rewind() {
    this.limit = PAGE_ROWS;
    this.list.parentNode.scrollTop = 0;
  }

  /** `atOnce` names the parts of the state that the reader changes, and `whenStill` the news. */
  start({ items, atOnce, whenStill, choose }) {
    const { list } = Object.assign(this, { items });
    const keyOf = (event) => event.target.closest("[data-key]")?.dataset.key ?? null;
    // While the mouse moves over the list, news waits: a row must not slip from under a click.
    let [stillAt, timer] = [0, undefined];
    list.addEventListener("mousemove", () => (stillAt = performance.now() + 1500));
    const drawWhenStill = () => {
      clearTimeout(timer);
      const wait = stillAt - performance.now();
      if (wait > 0) timer = setTimeout(drawWhenStill, wait);
      else this.draw();
    };
    watch(atOnce, () => this.draw());
    watch(whenStill, drawWhenStill);

    list.addEventListener("click", (event) => choose(keyOf(event)));
    list.addEventListener("keydown", (event) => this.move(event));
    for (const type of ["mouseover", "focusin"]) {
      list.addEventListener(type, (event) => update({ pointedAt: this.items().find(({ key }) => key === keyOf(event)) }));
    }
    for (const type of ["mouseleave", "focusout"]) {
      list.addEventListener(type, () => update({ pointedAt: null }));
    }
    this.more.addEventListener("click", () => {
      const firstNew = this.limit;
      this.limit += PAGE_ROWS;
      this.draw();
      list.children[firstNew]?.firstChild.focus();
    });
  }
}
