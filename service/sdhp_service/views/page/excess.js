// The people that an alert saw in each step of time, as bars, against a line for the usual.

function excessPaths({ history: { start, step, seen, usual }, first, last }) {
  const peak = Math.max(1, ...seen, ...usual);
  const height = (people) => (96 * people) / peak;
  const isInside = (n) => start + (n + 1) * step > first && start + n * step <= last;
  const bars = (inside) => seen.map((people, n) =>
    people && isInside(n) === inside ? `M${n + 0.1} 100h.8v-${Math.max(2, height(people)).toFixed(1)}h-.8z` : "").join("");
  const line = usual.map((people, n) => `${n ? "V" : "M0 "}${(99 - height(people)).toFixed(1)}h1`).join("");
  return [
    svg("path", { class: "before", d: bars(false) }),
    svg("path", { class: "seen", d: bars(true) }),
    svg("path", { class: "usual", d: line }),
  ];
}

function excessSpark(alert) {
  return alert.history && drawing(alert.history.seen.length, 100, { "aria-hidden": true }, excessPaths(alert));
}

function excessChart(alert) {
  if (!alert.history) return null;
  const { start, step, seen, usual } = alert.history;
  const unit = `${alert.authors ? "people" : "sources"} in each ${durationText(step).replace(/^1 /, "")}`;
  const peak = figure(Math.max(1, ...seen, ...usual));
  const raised = clamp((alert.raised - start) / step, 0, seen.length).toFixed(2);
  const label = `Seen against usual: up to ${figure(Math.max(...seen))} ${unit}, and usually up to ${figure(Math.max(...usual))}`;
  return el("section", { class: "excess" },
    el("h3", {}, "Seen against usual ", note(unit)),
    el("div", { class: "plot" },
      el("span", { class: "peak note", "aria-hidden": true }, peak),
      drawing(seen.length, 100, { role: "img", "aria-label": label },
        excessPaths(alert), svg("path", { class: "cursor", d: `M${raised} 0v100` }))),
    el("div", { class: "axis", "aria-hidden": true },
      axisLabels(timeMarks({ from: start, to: start + step * seen.length }, 5).filter(([share]) => share > 0.04))),
    el("p", { class: "key note", "aria-hidden": true },
      ["seen", "usual", "raised"].map((name) => el("span", { class: name }, name))));
}
