"""How long the page works on each thing a reader does, beside a report of 1,000 simulated posts.

    python -m benchmarks.map_page PAGE

PAGE is a file from `sdhp report`, or the address of an `sdhp map`. A time is the processor time of
the page's thread in Chromium, from the action until its frame is drawn, with no graphics card.
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import Browser

from sdhp_service.cli.main import main as sdhp
from tests.views.chromium import chromium

REPEATS = 30
FRAME = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
TYPE = """(id, value) => {
  const input = document.getElementById(id);
  input.value = value;
  input.dispatchEvent(new Event("input"));
}"""
ACTIONS = {
    "move the slider": f"(n) => ({TYPE})('slider', 4 * n)",
    "type a letter": f"(n) => ({TYPE})('search', ['', 'e', 'a'][(n + 1) % 3])",
    "zoom": "(n) => document.querySelectorAll('.leaflet-control-zoom a')[n % 2].click()",
    "choose a pattern": """(n) => {
      const rows = document.querySelectorAll("#list button");
      rows[n % rows.length].click();
    }""",
}


def measure(browser: Browser, address: str) -> dict[str, list[float]]:
    """Milliseconds for each repeat of each action, which starts from a newly opened page."""
    times: dict[str, list[float]] = {"open": []}
    for name, action in ACTIONS.items():
        window = {"width": 1440, "height": 860}
        with browser.new_context(viewport=window, reduced_motion="reduce") as context:
            page = context.new_page()
            tools = context.new_cdp_session(page)
            tools.send("Performance.enable", {"timeDomain": "threadTicks"})

            def worked_ms(page=page, tools=tools) -> float:
                page.evaluate(FRAME)
                metrics = tools.send("Performance.getMetrics")["metrics"]
                return 1000 * next(m["value"] for m in metrics if m["name"] == "TaskDuration")

            page.goto(address)
            page.locator("#list button").first.wait_for(state="attached")
            times["open"].append(worked_ms())
            page.locator("#patterns-tab").click()
            before = worked_ms()
            for repeat in range(REPEATS):
                page.evaluate(action, repeat)
                after = worked_ms()
                times.setdefault(name, []).append(after - before)
                before = after
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("page")
    page = parser.parse_args().page
    address = page if page.startswith("http://") else Path(page).resolve().as_uri()
    with tempfile.TemporaryDirectory() as folder:
        posts, small = Path(folder, "posts.jsonl"), Path(folder, "small.html")
        sdhp(["simulate", "--posts", "1000", "--output", str(posts)])
        sdhp(["report", str(posts), "--output", str(small)])
        with chromium() as browser:
            baseline, times = measure(browser, small.as_uri()), measure(browser, address)
    print(
        "| Action | Median, ms | Slowest, ms | Times the small page's median |\n|---|---|---|---|"
    )
    for name, repeats in times.items():
        median = statistics.median(repeats)
        ratio = median / statistics.median(baseline[name])
        print(f"| {name} | {median:.0f} | {max(repeats):.0f} | {ratio:.1f} |")


if __name__ == "__main__":
    main()
