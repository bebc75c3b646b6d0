"""The design page on Table 1, in headless Chromium: from an edit until its loads and contour are painted."""

import signal
import statistics
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from harness import best_times, show
from reference import baseline

import trochos

sys.path.append(str(Path(__file__).parents[2] / "docs"))
from browser import find_browser, headless_browser

EDITS = 15
# The key, its value at each edit, and the target in baseline solves.
KINDS = {
    "torque": ("load.torque", lambda count: 150 + count, 0.5),
    "clearance": ("modification.equidistant", lambda count: 0.002 + count / 2000, 0.5),
    "eccentricity": ("disc.eccentricity", lambda count: 1.5 + count / 200, 2),
    "pin radius": ("ring.pin_radius", lambda count: 3.5 + count / 100, 2),
}
# The seconds until the drawing has changed, until the picture is painted, and until it is that of the exact mesh.
EDIT = """async ([key, value, waitsForExact]) => {
    const screen = document.querySelector("#now-screen"), input = document.getElementsByName(key)[0];
    const outline = () => screen.querySelector(".disc .body").getAttribute("d");
    const before = screen.dataset.painted, first = outline(), start = performance.now();
    const until = (test) => new Promise((done) => {
        const watcher = new MutationObserver(() => test() && (watcher.disconnect(), setTimeout(() => done((performance.now() - start) / 1000))));
        watcher.observe(screen, { attributes: true, childList: true, subtree: true });
    });
    const isPainted = () => ![before, ""].includes(screen.dataset.painted);
    const waits = [until(() => outline() !== first || isPainted()), until(isPainted)];
    if (waitsForExact) waits.push(until(() => isPainted() && !screen.matches(".is-preview")));
    input.value = value;
    for (const name of ["input", "change"]) input.dispatchEvent(new Event(name));
    return Promise.all(waits);
}"""


@contextmanager
def design_page():
    """The server's process, and its page with Table 1 on show."""
    command = [sys.executable, "-m", "trochos", "serve", "example:li-elastic", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            with headless_browser() as browser:
                page = browser.new_page(viewport={"width": 1440, "height": 900})
                page.set_default_timeout(120_000)
                page.goto(server.stdout.readline().split()[-1])
                settle(page)
                yield server, page
        finally:
            server.send_signal(signal.SIGTERM)


def settle(page):
    page.wait_for_selector("#figure-transmission_error[aria-busy=false]:not(.is-stale) output:not(:empty)")


def main():
    if not find_browser():
        print("page_speed needs chromium on the PATH.\n")
        return
    problem, rows = baseline.prepare(trochos.load_case("example:li-table1")), []
    for name, (key, value, target) in KINDS.items():
        with design_page() as (_, page):
            times, baselines = [], []
            for count in range(EDITS):
                times.append(page.evaluate(EDIT, [key, f"{value(count):g}", True]))
                if count % 5 == 4:
                    settle(page)
                    baselines += best_times(lambda: baseline.solve(problem), repeats=3)
                else:
                    time.sleep(0.8)  # The next edit comes while the verdict is being sought, and cancels that.
        drawn, painted, exact = (statistics.median(column) for column in zip(*times, strict=True))
        base, slowest = statistics.median(baselines), max(one[1] for one in times)
        rows.append(
            [name, 1e3 * base, 1e3 * drawn, 1e3 * painted, painted / base, target, slowest / base, exact / base]
        )
    header = [
        "edit",
        "baseline (ms)",
        "drawing (ms)",
        "loads and contour (ms)",
        "in baselines",
        "target",
        "slowest",
        "exact mesh",
    ]
    show(f"The design page: medians of {EDITS} edits. The baseline is at its best, on an idle machine", header, rows)
