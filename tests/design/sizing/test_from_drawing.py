"""A drive from nothing but the DXF of its disc."""

import ezdxf
import numpy as np
import pytest
from kinds import DRIVE, built, rv, small

import trochos
from trochos.design.sizing.from_drawing import drive_round

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def drawn(case, folder, **options):
    return trochos.export(case, folder / "drawn.dxf", **options)


def test_the_sizes_that_made_a_drawing_are_found_again(tmp_path):
    tables, notes = drive_round(drawn(built(), tmp_path), 5, "steel", 1)
    case = trochos.Case(**tables)
    found = case.ring.pins, case.ring.circle_radius, case.disc.eccentricity, case.disc.bore_radius
    assert found == pytest.approx((8, 30, 1.8, 9), abs=1e-3)
    assert case.ring.pin_radius == pytest.approx(4, abs=0.006)  # The clearance is assumed.
    assert (case.output.holes, case.output.circle_radius, case.output.hole_radius) == (4, 16.5, 5)
    assert case.disc.cutouts == built().disc.cutouts
    assert trochos.check(case).fits
    assert "Assumed" in notes[1]
    assert "mm wide" in notes[1]


def test_a_drawing_in_inches_and_off_centre_gives_the_same_drive(tmp_path):
    document = ezdxf.readfile(drawn(small(output=DRIVE["output"] | {"first_hole_angle": 20}), tmp_path))
    for entity in document.modelspace():
        entity.translate(100, -40, 0).scale_uniform(1 / 25.4)
    document.units = ezdxf.units.IN
    document.saveas(tmp_path / "inches.dxf")
    case = trochos.Case(**drive_round(tmp_path / "inches.dxf", 5, "pla", 2)[0])
    found = case.ring.circle_radius, case.disc.eccentricity, case.output.first_hole_angle, case.output.hole_radius
    assert found == pytest.approx((30, 1.8, 20, 5), abs=2e-3)


@pytest.mark.parametrize("share", [0.5, 1])
@pytest.mark.parametrize("way", [1, -1])
def test_a_generators_lobe_under_a_wrong_header_is_enough(tmp_path, share, way):
    t = way * np.linspace(0, share * 2 * np.pi / 13, 60)
    path, heading = (34 * np.exp(1j * t) - 1.5 * 14**order * np.exp(14j * t) for order in (0, 1))
    points = path - 3.5 * heading / np.abs(heading)
    document = ezdxf.new(units=ezdxf.units.M)
    document.modelspace().add_lwpolyline([(0, 0), *zip(points.real, points.imag, strict=True)], close=True)
    document.saveas(tmp_path / "wedge.dxf")
    tables, notes = drive_round(tmp_path / "wedge.dxf", 5, "pla", 1)
    ring = tables["ring"]
    found = ring["pins"], ring["circle_radius"], ring["pin_radius"], tables["disc"]["eccentricity"]
    assert found == pytest.approx((14, 34, 3.5 - 0.1, 1.5), abs=2e-3)  # Printed parts get a clearance.
    assert "holes; the bore" in notes[1]


def test_openings_that_are_not_read_are_told(tmp_path):
    window = {"count": 2, "first_angle": 100, "inner_radius": 12, "outer_radius": 28, "span": 40, "corner_radius": 2}
    _, notes = drive_round(drawn(rv({"disc.cutouts": [window]}), tmp_path), 5, "steel", 1)
    assert "NOT read: 2 more openings" in notes[-1]


def test_what_is_no_disc_is_refused_or_doubted(tmp_path):
    with pytest.raises(trochos.CaseError, match="as in an assembly"):
        drive_round(drawn(small(), tmp_path, part="assembly"), 5, "steel", 1)
    with pytest.raises(trochos.CaseError, match="no curve that is like a cycloid disc"):
        drive_round(drawn(small(), tmp_path, part="carrier"), 5, "steel", 1)
    ring = drawn(trochos.load_case("example:li-elastic"), tmp_path, part="ring")
    assert any("are guesses" in note for note in drive_round(ring, 5, "steel", 1)[1])
