"""The design page on Table 1: from an edit until its loads and contour are back, and until they are painted."""

import statistics
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from harness import best_times, show
from reference import baseline

import trochos

sys.path += [str(Path(__file__).parents[2] / folder) for folder in ("docs", "tests/support")]
from browser import find_browser, headless_browser
from serving import served

EDITS = 15
# The key, its value at each edit, and the target in baseline solves.
KINDS = {
    "torque": ("load.torque", lambda count: 150 + count, 0.5),
    "clearance": ("modification.equidistant", lambda count: 0.002 + count / 2000, 0.5),
    "eccentricity": ("disc.eccentricity", lambda count: 1.5 + count / 200, 2),
    "pin radius": ("ring.pin_radius", lambda count: 3.5 + count / 100, 2),
}
# The seconds until the drawing has changed, and until the loads and the contour are painted.
EDIT = """async ([key, value]) => {
    const screen = document.querySelector("#now-screen"), input = document.getElementsByName(key)[0];
    const outline = () => screen.querySelector(".disc .body").getAttribute("d");
    const before = screen.dataset.painted, first = outline(), start = performance.now();
    const until = (test) => new Promise((done) => {
        const watcher = new MutationObserver(() => {
            if (!test()) return;
            watcher.disconnect();
            setTimeout(() => done((performance.now() - start) / 1000)); // After the frame.
        });
        watcher.observe(screen, { attributes: true, childList: true, subtree: true });
    });
    const isPainted = () => ![before, ""].includes(screen.dataset.painted);
    const waits = [until(() => outline() !== first || isPainted()), until(isPainted)];
    input.value = value;
    for (const name of ["input", "change"]) input.dispatchEvent(new Event(name));
    return Promise.all(waits);
}"""


@contextmanager
def design_page():
    """The server's process, and its page with Table 1 on show."""
    with served("example:li-elastic", follows=False) as client, headless_browser() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(120_000)
        page.goto(client.address)
        settle(page)
        yield client.process, page


def settle(page):
    page.wait_for_selector("#figure-transmission_error[aria-busy=false]:not(.is-stale) output:not(:empty)")


def timed(edit, settled, value):
    """The median baseline, and each edit's times. Most edits come while the last verdict is sought, and cancel that."""
    problem, times, baselines = baseline.prepare(trochos.load_case("example:li-table1")), [], []
    for count in range(EDITS):
        if count % 5 == 0:
            settled()
            baselines += best_times(lambda: baseline.solve(problem), repeats=3)
        times.append(edit(f"{value(count):g}"))
        time.sleep(0.8)
    return statistics.median(baselines), list(zip(*times, strict=True))


def over_http(key, value):
    with served("example:li-elastic") as client:

        def edit(typed):
            before, start = client.panels["view"]["key"], time.perf_counter()
            client.post("edit", key=key, typed=typed)
            client.until(lambda panels: panels["view"]["key"] != before and panels["picture"]["fields"])
            first = time.perf_counter() - start
            client.until(lambda panels: not panels["view"]["is_preview"])
            return first, time.perf_counter() - start

        return timed(edit, lambda: client.until_current("picture", "sweep"), value)


def in_chromium(key, value):
    with design_page() as (_, page):
        return timed(lambda typed: page.evaluate(EDIT, [key, typed]), lambda: settle(page), value)


def main():
    median, rows = statistics.median, []
    for name, (key, value, target) in KINDS.items():
        base, (first, exact) = over_http(key, value)
        rows.append(
            [
                name,
                1e3 * base,
                1e3 * median(first),
                median(first) / base,
                target,
                max(first) / base,
                median(exact) / base,
            ]
        )
    header = ["edit", "baseline (ms)", "time (ms)", "in baselines", "target", "slowest", "on its own mesh"]
    note = f"Medians of {EDITS} edits. The baseline is the best of three, on an idle machine."
    show("From the request until the loads and the contour are received and parsed", header, rows, note)
    if not find_browser():
        print("The rest needs chromium on the PATH.\n")
        return
    rows = []
    for name, (key, value, _) in KINDS.items():
        base, (drawn, painted) = in_chromium(key, value)
        rows.append([name, 1e3 * base, 1e3 * median(drawn), 1e3 * median(painted), median(painted) / base])
    header = ["edit", "baseline (ms)", "drawing (ms)", "loads and contour (ms)", "in baselines"]
    show("From the field until they are painted, by Chromium without a graphics card on the same cores", header, rows)
