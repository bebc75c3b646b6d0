"""The design page in headless Chromium, against the command line."""

import base64
import io
import json
import re
from importlib.util import find_spec
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import tomli_w
from browser import find_browser, headless_browser
from kinds import DRIVE, HOSTILE, SECOND, built, compound, rv, small
from matplotlib.colors import to_rgb
from PIL import Image
from playwright.sync_api import expect
from serving import served

import trochos
from trochos.reducer.load import case_text
from trochos.reports.tables import shown
from trochos.serve import limits

pytestmark = pytest.mark.skipif(not find_browser(), reason="the design page is not tried: chromium is not on PATH")
PATIENCE = 180_000  # ms
TEXT = "# Kept.\n" + tomli_w.dumps(DRIVE)
DEAF_AFTER_A_PREVIEW = """
    window.heard = {};
    EventSource = class extends EventSource {
        set onmessage(hear) {
            super.onmessage = (event) => {
                if (heard.view?.is_preview && event.data.includes('"picture":')) this.close();
                else hear(event, Object.assign(heard, JSON.parse(event.data)));
            };
        }
    };"""


@pytest.fixture(scope="module")
def browser():
    with headless_browser() as started:
        yield started


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    (path := tmp_path_factory.mktemp("serve") / "mine.toml").write_text(TEXT)
    return path


@pytest.fixture(scope="module")
def server(file):
    with served(file) as client:
        yield client


@pytest.fixture
def page(browser, server, file):
    """The page with the file's design. Any message, dialog or outside request fails the test."""
    file.write_text(TEXT)
    for action, values in {
        "take_file": {},
        "pin": {"is_on": False},
        "dismiss": {},
        "open_groups": {"keys": []},
    }.items():
        server.act(action, **values)
    context, troubles = browser.new_context(viewport={"width": 1400, "height": 900}), []
    context.set_default_timeout(PATIENCE)
    page = context.new_page()
    for event in ("console", "pageerror"):
        page.on(event, lambda what: troubles.append(str(what)))
    page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda one: one.url.startswith((server.address, "data:")) or troubles.append(one.url))
    page.goto(server.address)
    yield page
    context.close()
    assert troubles == []


def field(page, key):
    return page.locator(f'[name="{key}"]')


def enter(page, key, value):
    field(page, key).fill(str(value))
    field(page, key).press("Enter")


def current(page, selector):
    """The text of an element, once the part that holds it is that of the design in the fields."""
    part, _, inner = selector.partition(" ")
    return page.locator(f"{part}[aria-busy=false]:not(.is-stale) {inner}").first.inner_text()


def painted(page):
    page.wait_for_selector("#now-screen[aria-busy=false]:not(.is-stale, .is-preview, [data-painted='']) .has-contour")


def downloaded(page, press):
    with page.expect_download() as waited:
        press()
    return waited.value.suggested_filename, Path(waited.value.path()).read_bytes()


def tab_to(page, selector):
    for _ in range(150):
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"the keyboard does not reach {selector}")


def assert_figures_are_the_commands(page, command):
    Path("case.toml").write_bytes(downloaded(page, page.get_by_text("Case", exact=True).click)[1])
    rating, turn, run = (json.loads(command(name, "case.toml", "--json")[1]) for name in ("rate", "sweep", "run"))
    expected = {level: one["torque"] for level, one in rating["ratings"].items()}
    expected |= {name: turn["stiffness"][name] for name in ("torsional_stiffness", "backlash", "lost_motion")}
    expected |= {"efficiency": 100 * rating["efficiency"], "transmission_error": turn["transmission_error"]}
    assert {name: current(page, f"#figure-{name} output") for name in expected} == {
        name: shown(float(value)) for name, value in expected.items()
    }
    verdict = rating["verdict"]
    limit = f"The limit is {verdict['limit']}, with a safety factor of {shown(verdict['safety_factor'])}"
    assert limit in current(page, "#verdict .headline")
    assert current(page, "#position #windup") == shown(run["windup"])
    forces = page.locator("[data-contacts=pins] tbody td:nth-child(2)").all_text_contents()
    assert [one for one in forces if one != "0"] == [shown(one) for one in run["discs"][0]["pins"]["force"] if one]


@pytest.mark.slow
def test_from_a_ratio_to_a_dxf_by_keyboard_alone(page, command):
    keys = page.keyboard
    painted(page)
    tab_to(page, "#new")
    keys.press("Enter")
    for name, typed in {"ratio": "11", "diameter": "8 cm", "torque": "12"}.items():
        tab_to(page, f"[name={name}]")
        keys.press("Control+A")
        keys.type(typed)
    keys.press("Enter")
    page.wait_for_selector("#drive:has-text('12 pins')")
    command("new", "new.toml", "--ratio", 11, "--diameter", 80, "--torque", 12)
    assert page.locator("#text").input_value() == Path("new.toml").read_text()
    tab_to(page, "[data-key='disc.width'] [type=range]")
    for _ in range(3):
        keys.press("ArrowRight")
    assert float(field(page, "disc.width").input_value()) > trochos.load_case("new.toml").disc.width
    assert current(page, "#verdict .headline").startswith("Holds 12 N·m")
    tab_to(page, "[data-download=dxf]")
    name, dxf = downloaded(page, lambda: keys.press("Enter"))
    assert_figures_are_the_commands(page, command)
    command("export", "case.toml", "own.dxf")
    shapes = [
        [one.get_points() if one.dxftype() == "LWPOLYLINE" else one.dxf.radius for one in document.modelspace()]
        for document in (ezdxf.read(io.StringIO(dxf.decode())), ezdxf.readfile("own.dxf"))
    ]
    assert (name, shapes[0]) == ("11-1-drive-with-steel-discs-disc-1.dxf", shapes[1])


def test_after_edits_the_numbers_are_the_commands(page, command):
    painted(page)
    enter(page, "load.torque", "40 lbf*in")
    enter(page, "modification.equidistant", "0,02")
    painted(page)
    assert_figures_are_the_commands(page, command)
    assert trochos.load_case("case.toml").modification.equidistant == 0.02
    page.select_option("#margin", "pin pressure")
    page.click("#worst")
    page.wait_for_selector("#position[aria-busy=false] #command:has-text('--set')")
    worst = page.locator(".margins tr:has-text('pin pressure') td").nth(1).inner_text()
    assert page.locator("#contacts tr:has-text('pins') td").nth(4).inner_text() == worst


def assert_contour_is(page, screen, field, stress, scale):
    """The colour under each node in sight is that of its stress."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    left, top, side, _ = map(float, page.get_attribute(f"{screen} .front", "viewBox").split())
    png = page.locator(f"{screen} canvas").evaluate("canvas => canvas.toDataURL().slice(22)")
    image = np.array(Image.open(io.BytesIO(base64.b64decode(png))))
    pixels = ((field.nodes * [1, -1] - [left, top]) / side * len(image)).astype(int)
    inside = ((pixels >= 0) & (pixels < len(image))).all(axis=1)
    found = image[pixels[inside, 1], pixels[inside, 0]]
    bands = np.searchsorted(scale["levels"], getattr(field, stress)[inside])
    expected = np.round(255 * np.array([to_rgb(one) for one in scale["colours"]]))[bands]
    assert len(set(bands)) > 3
    assert (found[:, :3] == expected).all(axis=1)[found[:, 3] > 0].mean() > 0.95


@pytest.mark.parametrize("stress", ["von_mises", "max_principal"])
def test_the_contour_is_painted_where_the_stress_is(page, server, stress):
    page.select_option("#stress", stress)
    page.fill("#angle", "40")
    page.press("#angle", "Enter")
    page.wait_for_selector("#now-screen .caption:has-text('40°')")
    page.click("#tooth")
    page.wait_for_selector(".is-zoomed")
    (disc,) = trochos.analyse(small().replace({"load.crank_angle": 40})).discs
    assert_contour_is(page, "#now-screen", disc.field, stress, server.panels["scales"][stress])
    left, top, side, _ = map(float, page.get_attribute("#now-screen .front", "viewBox").split())
    assert (left + side / 2, -top - side / 2) == pytest.approx(disc.pins.point[disc.pins.pressure.argmax()], abs=2e-3)


def test_a_preview_is_painted_on_its_own_mesh_and_says_so(page, server):
    page.add_init_script(DEAF_AFTER_A_PREVIEW)
    server.edit("modification.equidistant", 0.03)
    server.until_current("picture")
    page.reload()
    enter(page, "modification.equidistant", 0.02)
    page.wait_for_selector("#now-screen .state:has-text('unmodified')")
    page.click("#tooth")
    (disc,) = trochos.analyse(small().replace({"modification.equidistant": 0.02, "analysis.reuse_mesh": True})).discs
    assert_contour_is(page, "#now-screen", disc.field, "von_mises", page.evaluate("heard.scales.von_mises"))


def test_a_pinned_design_is_drawn_to_the_same_scales(page, server):
    painted(page)
    page.click("#pin")
    enter(page, "load.torque", 10)
    page.wait_for_selector("#now-screen .caption:has-text('10 N·m')")
    page.wait_for_selector("#pinned-screen .has-contour")
    page.click("#tooth")
    lengths = []
    for screen, torque in {"#pinned-screen": 5, "#now-screen": 10}.items():
        (disc,) = trochos.analyse(small().replace({"load.torque": torque})).discs
        assert_contour_is(page, screen, disc.field, "von_mises", server.panels["scales"]["von_mises"])
        arrow = page.locator(f"{screen} .arrow.pins").nth(disc.pins.force.argmax())
        lengths.append(arrow.evaluate("arrow => arrow.getBBox().height") / disc.pins.force.max())
    assert lengths[0] == pytest.approx(lengths[1], rel=2e-3)


def test_play_and_the_slider_turn_the_crank_and_leave_the_case(page):
    painted(page)
    page.click("#play")
    page.wait_for_function("() => document.getElementById('angle').value > 10")
    page.locator("#crank").fill("200")  # It ends the play.
    page.press("#crank", "ArrowRight")
    page.wait_for_selector("#position[aria-busy=false] #command:has-text('201')")
    assert current(page, "#position #windup") == shown(
        trochos.analyse(small().replace({"load.crank_angle": 201})).windup
    )
    assert (page.inner_text("#play"), page.locator("#text").input_value()) == ("Play", TEXT)
    assert current(page, "#verdict .headline").startswith("Holds 5 N·m")


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", [built(), compound(), rv(), small(second=SECOND)], ids=["built", "compound", "rv", "staged"]
)
def test_each_kind_of_drive_is_edited_shown_and_exported(page, case):
    painted(page)
    page.set_input_files("#pick", {"name": "a.toml", "mimeType": "", "buffer": case_text(case).encode()})
    page.wait_for_selector("#save", state="hidden")
    enter(page, "load.torque", 4)
    edited = case.replace({"load.torque": 4})
    verdict, run = trochos.rate(edited).verdict, trochos.analyse(edited)
    assert f"{verdict.limit}, with a safety factor of {shown(verdict.safety_factor)}" in current(
        page, "#verdict .headline"
    )
    for layer, disc in enumerate(run.discs):
        page.locator("#layer").evaluate(
            "(list, to) => { list.value = to; list.dispatchEvent(new Event('change')); }", layer
        )
        forces = [shown(one) for one in disc.pins.force if one]
        cells = page.locator("[data-contacts=pins] tbody td:nth-child(2)").filter(has_not_text=re.compile("^0$"))
        expect(cells).to_have_text(forces, timeout=PATIENCE)
    assert b"ENTITIES" in downloaded(page, page.locator("[data-download=dxf]").click)[1]


@pytest.mark.slow
def test_an_rv_drive_is_sized_as_new_sizes_it(page, command):
    page.click("#new")
    page.select_option("[name=kind]", "rv")
    for name, value in {"ratio": "41", "diameter": "120", "torque": "50"}.items():
        field(page, name).fill(value)
    page.click("#wish .primary")
    page.wait_for_selector("#drive:has-text('RV')")
    command("new", "new.toml", "--kind", "rv", "--ratio", 41, "--diameter", 120, "--torque", 50)
    assert page.locator("#text").input_value() == Path("new.toml").read_text()


def test_a_refused_value_blocks_what_would_pass_for_its_design(page):
    enter(page, "load.torque", 6)
    page.wait_for_selector("#save[aria-disabled=false]")
    enter(page, "load.torque", "7" + " " * limits.VALUE_LETTERS)
    assert "too long" in page.locator("[data-key='load.torque'] .error:not(:empty)").inner_text()
    buttons = page.locator("#save, #pin, #run-study, [data-download=dxf]")
    assert [one.get_attribute("aria-disabled") for one in buttons.all()] == ["true"] * 4
    enter(page, "load.torque", 7)
    page.wait_for_selector("#save[aria-disabled=false]")


def test_a_file_that_cannot_be_built_is_put_right_on_the_page(page, file):
    file.write_text(TEXT.replace("eccentricity = 1.8", "eccentricity = 9"))
    page.click("#take-file")
    page.wait_for_selector("#now-screen .caption:has-text('put right')")
    assert (page.locator("#verdict .headline").count(), page.is_visible("#play")) == (0, False)
    enter(page, "disc.eccentricity", 1.8)
    painted(page)
    page.click("#save")
    page.wait_for_selector("#save:has-text('is saved')")
    assert file.read_text() == TEXT


def test_nothing_of_an_earlier_design_looks_current(page):
    assert current(page, "#verdict .headline").startswith("Holds 5 N·m")
    stale = "() => ['verdict', 'now-screen', 'figure-backlash'].map(id => window[id].matches('.is-stale'))"
    # From the first key on, before the server has heard of it.
    typing = "input => { input.value = 500; input.dispatchEvent(new Event('input')); return (STALE)(); }"
    assert field(page, "load.torque").evaluate(typing.replace("STALE", stale)) == [True] * 3
    assert current(page, "#verdict .headline").startswith("Does NOT hold 500 N·m")
    outline = page.get_attribute("#now-screen .disc .body", "d")
    enter(page, "disc.eccentricity", 9)
    assert "the profile loops" in page.locator("[data-key='disc.eccentricity'] .error:not(:empty)").inner_text()
    assert field(page, "disc.eccentricity").get_attribute("aria-invalid") == "true"
    assert (page.evaluate(stale), page.get_attribute("#now-screen .disc .body", "d")) == ([True] * 3, outline)
    assert page.get_attribute("[data-download=dxf]", "aria-disabled") == "true"
    page.keyboard.press("Control+Z")
    assert current(page, "#verdict .headline").startswith("Does NOT hold 500 N·m")
    assert field(page, "disc.eccentricity").input_value() == "1.8"
    page.click("[data-download=dxf]")
    assert "Does NOT hold" in page.locator("#errand li").first.inner_text()


def test_a_pin_the_history_and_the_view_outlive_a_reload(page):
    painted(page)
    page.click("#pin")
    slider = page.locator("[data-key='disc.width'] [type=range]")
    box = slider.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, middle := box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.9 * box["width"], middle, steps=10)
    page.mouse.up()
    width = field(page, "disc.width").input_value()
    painted(page)
    page.click("#tooth")
    page.click(".group[data-key=friction] summary")
    field(page, "friction.pins").fill("much")
    page.reload()
    assert "not a" in page.locator("[data-key='friction.pins'] .error:not(:empty)").inner_text()
    assert (field(page, "friction.pins").input_value(), page.inner_text("#tooth")) == ("much", "Next tooth")
    page.click("#undo")
    page.wait_for_selector("#pinned-screen .has-contour")
    assert current(page, "#comparison tr:has-text('disc.width')").split() == ["disc.width", "8", width]
    assert re.search(r"\+\d+\.\d %", current(page, "#comparison tr:has-text('Stiffness'):has-text('%')"))
    page.click("#undo")  # The whole drag.
    page.wait_for_selector("#save:has-text('is saved')")
    assert field(page, "disc.width").input_value() == "8"


def test_saving_is_explicit_and_notices_a_change_made_outside(page, file):
    enter(page, "load.torque", 6)
    page.wait_for_selector("#save[aria-disabled=false]")
    assert file.read_text() == TEXT
    page.click("#save")
    page.wait_for_selector("#save:has-text('is saved')")
    assert file.read_text() == TEXT.replace("torque = 5", "torque = 6")
    file.write_text(theirs := TEXT.replace("torque = 5", "torque = 7"))
    page.click("#save[aria-disabled=false]")
    page.wait_for_selector("#refusal:has-text('not saved over')")
    assert file.read_text() == theirs
    page.click("#take-file")
    page.wait_for_selector("#now-screen .caption:has-text('7 N·m')")


def test_a_dropped_case_shows_its_text_as_text_at_a_phones_width(page):
    page.set_viewport_size({"width": 360, "height": 700})
    drop = """text => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "<img src=x>.toml"));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }"""
    painted(page)
    page.click("#pin")
    page.evaluate(drop, "# " + HOSTILE + "\n" + tomli_w.dumps(DRIVE | {"name": HOSTILE}))
    assert page.locator("#title:has-text('alert')").inner_text() == HOSTILE
    assert HOSTILE.replace("N*m", "N·m") in current(page, "#comparison tr:has-text('alert')")
    current(page, "#figure-transmission_error output")
    enter(page, "disc.width", HOSTILE)
    assert "</script>" in page.locator("#problems li").inner_text()
    for summary in page.locator("#details summary").all():
        summary.evaluate("summary => summary.parentNode.open = true")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    field(page, "disc.count").scroll_into_view_if_needed()
    assert page.locator("#now-screen").bounding_box()["y"] >= 0  # The drawing stays in sight.
    assert page.locator("img:not([src^='data:']), body script").count() == 0


@pytest.mark.slow
def test_a_study_shows_its_progress_and_each_file_downloads(page):
    page.fill("#samples", "60")
    page.click("#run-study")
    page.wait_for_selector("#study progress[max='180']")
    page.reload()
    expected = trochos.tolerance(small(), 60, workers=1).verdict
    assert f"safety factor of {shown(expected.safety_factor)}" in page.inner_text("#study-result .headline")
    buttons = {
        "#study-result a >> nth=0": "tolerance.html",
        "[data-download=rate]": "rate.html",
        "[data-download=sweep]": "sweep.html",
    }
    for selector, ending in (
        buttons | {"[data-download=step]": "disc.step"} if find_spec("build123d") else buttons
    ).items():
        name, content = downloaded(page, page.locator(selector).click)
        assert (name, content.lstrip()[:9] in (b"<!DOCTYPE", b"ISO-10303")) == (f"mine-{ending}", True)
    assert downloaded(page, page.get_by_text("Its worst sample").click)[0] == "mine-worst-sample.toml"
    enter(page, "load.torque", 6)
    page.wait_for_selector("#study-result.is-stale")


def test_a_drive_that_holds_only_without_its_tolerances_is_not_left_at_that(page):
    page.click("#to-tolerances")
    page.keyboard.press("Control+A")
    page.keyboard.type("0.1\n")
    assert current(page, "#verdict .headline").startswith("Holds")
    assert "Run the tolerance study" in page.inner_text("#nominal")
    page.fill("#samples", "5")
    page.click("#run-study")
    assert "With its tolerances: Does NOT" in page.inner_text("#nominal.bad")
    page.click("[data-download=dxf]")
    assert "Does NOT" in page.locator("#errand li").first.inner_text()


@pytest.mark.slow
def test_when_the_server_ends_all_is_stale_and_the_next_one_takes_the_design_up(browser):
    page = browser.new_page()
    page.set_default_timeout(PATIENCE)
    with served("example:compound") as first:
        page.goto(first.address)
        enter(page, "load.torque", 33)
        current(page, "#verdict .headline")
    page.wait_for_selector("#offline")
    assert page.locator("#verdict.is-stale").count() == 1
    with served(port=first.port):
        page.click("#resume button")
        assert "33 N·m" in current(page, "#verdict .headline")
    page.close()
