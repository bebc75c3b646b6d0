"""Write the manual's pictures. Needs the `test` extra, and Chromium on the PATH."""

import subprocess
import sys
import tempfile
from pathlib import Path

from browser import headless_browser
from glossary_figure import glossary_figure

import trochos

DOCS = Path(__file__).parent


def main():
    glossary_figure().savefig(DOCS / "glossary.png", dpi=100)
    case = trochos.load_case("example:li-elastic")
    trochos.check(case.replace({"disc.count": 2, "disc.spacing": 2})).plot("drawing").savefig(
        DOCS / "drawing.png", dpi=100
    )
    with tempfile.TemporaryDirectory() as folder, headless_browser() as browser:
        trochos.sweep(case).save(folder)
        page = browser.new_page(viewport={"width": 1150, "height": 1300})
        page.goto(Path(folder, "report.html").as_uri())
        page.hover("circle[data-group=pins][data-number='10']")
        stage = page.locator(".stage").bounding_box()
        page.screenshot(
            path=DOCS / "report.png", clip={"x": 0, "y": 0, "width": 1150, "height": stage["y"] + stage["height"]}
        )
        picture_the_design_page(browser)


def picture_the_design_page(browser):
    changes = "friction.pins=0.05", "friction.bushes=0.05", "modification.equidistant=0.005", "ring.support=groove"
    command = [sys.executable, "-m", "trochos", "serve", "example:li-elastic", "--port", "0", "--no-browser"]
    with subprocess.Popen(
        [*command, *(f"--set={one}" for one in changes)], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            page = browser.new_page(viewport={"width": 1400, "height": 880})
            page.goto(server.stdout.readline().split()[-1])
            page.wait_for_selector("#figure-transmission_error output:not(:empty)", timeout=120_000)
            page.screenshot(path=DOCS / "serve.png")
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
