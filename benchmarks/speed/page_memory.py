"""The design page's memory over 1,000 edits of Table 1, no two of which give the same case."""

import random
import time

import psutil
from harness import show

from speed.page_speed import EDIT, design_page, find_browser, settle

EDITS, EVERY = 1000, 100
SPANS = {
    "load.torque": (100, 300),
    "modification.equidistant": (0.001, 0.03),
    "disc.eccentricity": (1.5, 1.9),
    "ring.pin_radius": (3.5, 4.5),
    "disc.width": (15, 25),
}


def megabytes(server, jobs=None):
    """Of the server itself, or of its worker for these jobs."""
    own = psutil.Process(server.pid)
    found = [one for one in own.children() if jobs in " ".join(one.cmdline())] if jobs else [own]
    return round(sum(one.memory_info().rss for one in found) / 1e6)


def main():
    if not find_browser():
        print("page_memory needs chromium on the PATH.\n")
        return
    chance, rows = random.Random(0), []
    with design_page() as (server, page):
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable")
        for count in range(1, EDITS + 1):
            key = chance.choice(list(SPANS))
            page.evaluate(EDIT, [key, f"{chance.uniform(*SPANS[key]):.7g}"])
            if count % 25 == 0:
                settle(page)
            elif count % 5 == 0:
                time.sleep(chance.uniform(0.2, 1.0))  # A verdict is cancelled on its way.
            if count % EVERY == 0:
                tools.send("HeapProfiler.collectGarbage")
                browser = {one["name"]: one["value"] for one in tools.send("Performance.getMetrics")["metrics"]}
                used = [megabytes(server, jobs) for jobs in (None, "pictures", "judging")]
                rows.append([count, *used, browser["JSHeapUsedSize"] / 1e6, int(browser["Nodes"])])
    header = ["edits", "server (MB)", "loads (MB)", "verdicts (MB)", "script's heap (MB)", "nodes"]
    show("The design page's memory. One edit in 25 is judged to the end", header, rows)
