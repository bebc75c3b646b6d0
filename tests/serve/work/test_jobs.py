"""The page's jobs, run here, against the public functions."""

import base64
from itertools import product

import numpy as np
import orjson
import pytest
from kinds import DRIVE, SECOND, built, compound, rv, small

import trochos
from trochos.host.cancelling import Cancelled, unwanted
from trochos.reducer.feasibility.conditions import problems
from trochos.serve.editing.fields import form_of
from trochos.serve.work import downloads, judging, pictures, ranges
from trochos.serve.work.pictures import Look

KINDS = {"plain": small, "built": built, "compound": compound, "rv": rv, "staged": lambda: small(second=SECOND)}
KINDS |= {
    method: lambda method=method: small(analysis={"method": method, "mesh_size": 2.5}) for method in ("li", "rigid")
}


def unpacked(field):
    return field["least"] + field["step"] * np.frombuffer(base64.b64decode(field["steps"]), "<u2")


@pytest.mark.parametrize("kind", KINDS)
def test_each_disc_of_each_kind_is_pictured_with_the_loads_of_run(kind):
    case, settings = KINDS[kind](), (("load.crank_angle", 25.0),)
    run = trochos.analyse(case.replace(dict(settings)))
    for layer, disc in enumerate(run.discs):
        picture = orjson.loads(pictures.picture_of(case, Look(settings, layer)).json)
        drawn = picture["drive"]["discs"][picture["disc"]]
        assert drawn["groups"]["pins"]["force"][0] == pytest.approx(disc.pins.force, rel=6e-4)
        fields = [part.field for part in (disc, disc.ring) if part and part.field]
        for sent, field in zip(picture["fields"], fields, strict=True):
            assert unpacked(sent["von_mises"]) == pytest.approx(field.von_mises, abs=1e-5 * field.von_mises.max())
        sketch = pictures.sketch_of(case, Look(settings, layer))
        assert sketch["drive"]["discs"][sketch["disc"]]["centre"] == drawn["centre"]


def test_a_preview_is_close_to_the_exact_loads_and_says_what_it_is(elastic):
    case = elastic.replace({"modification.equidistant": 0.02})
    (preview,) = pictures.picture(case, Look(), may_preview=True)
    force = orjson.loads(preview.json)["drive"]["discs"][0]["groups"]["pins"]["force"][0]
    exact = trochos.analyse(case).discs[0].pins.force
    assert preview.is_preview
    assert force == pytest.approx(exact, abs=0.003 * exact.max())
    assert [one.is_preview for one in pictures.picture(built(), Look(), may_preview=True)] == [False]


def test_the_worst_position_is_shown_on_the_disc_where_it_lies():
    case = small(disc=DRIVE["disc"] | {"count": 2}, output=DRIVE["output"] | {"support": "cantilever"})
    margins = [one for one in trochos.sweep(case, steps=4).verdict.margins if one.kind == "pressure"]
    assert len(margins) == 3
    for margin, shown_before in product(margins, (0, 1)):
        found = pictures.picture_of(case, Look(tuple(margin.settings.items()), shown_before, sought=(0, margin.figure)))
        groups = orjson.loads(found.json)["drive"]["discs"][found.layer]["groups"]
        group = groups[{"pin": "pins", "bush": "bushes", "roller": "rollers"}[margin.name.split()[0]]]
        assert max(group["pressure"][0]) == pytest.approx(margin.value, rel=1e-3)


@pytest.mark.parametrize(
    ("figure", "peak"),
    {
        "peak_bush_force": lambda disc: disc.bushes.force.max(),
        "peak_bore_pressure": lambda disc: disc.rollers.disc_pressure.max(),
        "bearing_load": lambda disc: disc.bearing_load,
        "disc_stress": lambda disc: np.abs(disc.stress.highest).max(),
    }.items(),
)
def test_any_other_figure_is_shown_on_the_disc_where_it_is_greatest(figure, peak):
    case, shown, expected = small(disc=DRIVE["disc"] | {"count": 2}, errors={"pin_radius": {3: 0.01}}), [], []
    for settings in ({"load.crank_angle": angle} for angle in (20.0, 200.0)):
        shown.append(pictures.picture_of(case, Look(tuple(settings.items()), sought=(0, figure))).layer)
        expected.append(np.argmax([peak(disc) for disc in trochos.analyse(case.replace(settings)).discs]))
    assert (shown, set(expected)) == (expected, {0, 1})


@pytest.mark.parametrize(
    "kind", ["compound", *(pytest.param(one, marks=pytest.mark.slow) for one in ("rv", "staged", "rigid"))]
)
@pytest.mark.usefixtures("quick_plots")
def test_the_figures_are_those_of_rate_and_sweep(kind):
    case = KINDS[kind]()
    found = dict(judging.findings(case, judging.PARTS))
    figures = {name: one.value for part in found.values() for name, one in part.figures.items()}
    rating, turn = trochos.rate(case), trochos.sweep(case)
    expected = {level: one["torque"] for level, one in rating.ratings.items()}
    expected |= {
        name: turn.stiffness and getattr(turn.stiffness, name)
        for name in ("torsional_stiffness", "backlash", "lost_motion")
    }
    expected |= {"efficiency": 100 * rating.efficiency if rating.has_friction else None, "mass": rating.mass}
    assert figures == pytest.approx(expected | {"transmission_error": getattr(turn, "transmission_error", None)})
    assert found["verdict"].verdict.safety_factor == pytest.approx(rating.verdict.safety_factor)
    assert figures.keys() == judging.HEADLINE_FIGURES.keys()


def test_a_feasible_range_ends_where_the_drive_stops_being_feasible():
    fields = [field for field in form_of(DRIVE)[0].fields if ranges.has_range(field)]
    found = dict(ranges.ranges(DRIVE, fields))
    for field in (one for one in fields if one.key in ("ring.pins", "disc.eccentricity", "ring.pin_radius")):
        high, step = found[field.key][1], field.slider[2]
        assert problems(small().replace({field.key: found[field.key][0]})) == []
        assert problems(small().replace({field.key: high})) == []
        assert problems(small().replace({field.key: high + step * (1 if field.quantity.whole else 3)}))
    assert found["disc.count"] == (1, 3)


@pytest.mark.parametrize("kind", ["compound", "rv", "staged"])
def test_every_part_on_offer_can_be_downloaded(kind, tmp_path):
    case = KINDS[kind]()
    files = [next(downloads.download(case, "dxf", part, tmp_path)) for part in downloads.cad_parts(case)]
    assert len({one.ending for one in files}) == len(files) > 4
    assert all(b"ENTITIES" in one.content for one in files)


def test_a_cancelled_solve_leaves_the_next_one_sound():
    case = small(disc=DRIVE["disc"] | {"bore_radius": 8.9})
    unwanted.set()
    try:
        with pytest.raises(Cancelled):
            list(judging.findings(case, judging.PARTS))
    finally:
        unwanted.clear()
    assert trochos.analyse(case).verdict.holds
