// Building elements. Strings always become text nodes: nothing on this page is parsed as markup.

const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "style") Object.assign(node.style, value);
    else node.setAttribute(name, value);
  }
  node.append(...children.flat().filter(Boolean));
  return node;
}

function el(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** A drawing that stretches to fill its place. */
function drawing(width, height, attributes, ...children) {
  const frame = { viewBox: `0 0 ${width} ${height}`, preserveAspectRatio: "none" };
  return svg("svg", { ...frame, ...attributes }, ...children);
}

const note = (...children) => el("span", { class: "note" }, ...children);

/** Words side by side, each keeping its own direction of writing. */
function wordRow(words) {
  return words.flatMap((word, index) => [index > 0 && " · ", el("bdi", {}, word)]);
}

/** A button that searches for its word. */
function wordButton(word, style = {}) {
  return el("button", { type: "button", dir: "auto", "data-word": word, style }, word);
}

/** Labels under a chart, from pairs of a share of its width and a text. */
function axisLabels(marks) {
  return marks.map(([share, text]) => el("span", { style: { left: `${100 * share}%` } }, text));
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Replace what is in `parent` if it differs, and keep the keyboard on the same word or pattern. */
function refill(parent, ...children) {
  const fresh = filled(parent.cloneNode(false), {}, children);
  if (fresh.isEqualNode(parent)) return;
  const nameOf = ({ dataset }) => dataset.word ?? dataset.pattern;
  const focused = parent.contains(document.activeElement) && nameOf(document.activeElement);
  parent.replaceChildren(...fresh.childNodes);
  if (!focused) return;
  const buttons = [...parent.querySelectorAll("[data-word], [data-pattern]")];
  const same = buttons.find((button) => nameOf(button) === focused);
  (same ?? buttons[0])?.focus({ preventScroll: true });
}

const themeColour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
