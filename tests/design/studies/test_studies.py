import csv
import json
import random
from pathlib import Path
from unittest.mock import Mock, patch

import numpy as np
import pytest
import tomli_w
from kinds import DRIVE, STUDY, result_of, small

import trochos
from trochos.design.rating.assessment import Assessment
from trochos.design.studies import designs
from trochos.design.studies.responses import DIMENSIONS, MEASURES, RV_DIMENSIONS
from trochos.design.studies.starts import starting_designs
from trochos.design.studies.studyfile import load_study, study_examples
from trochos.reports.plots.painting.images import image_bytes
from trochos.solvers.sheets import disc_compliance
from trochos.solvers.strength.verdict import Verdict

SEARCH = {
    "case": "example:thesis-optimum",
    "steps": 7,
    "variables": {
        "output.circle_radius": {"low": 14, "high": 34},
        "disc.shape_coefficient": {"low": 0.3, "high": 0.6},
        "output.holes": {"low": 6, "high": 12},
    },
    "objectives": {"efficiency": "max", "inertia": "min"},
    "limits": {"web_to_bore": {"low": "0.4 cm"}},
    "search": {"evaluations": 90, "population": 30, "seed": 3},
}
ELASTIC = {"case": "example:li-table1", "changes": {"analysis.method": "elastic"}, "steps": 12}


def search(study=SEARCH, **options):
    """Without the verdicts on its front, which would take most of the time."""
    with patch.object(designs, "verdict_on", lambda _: Verdict(())):
        return trochos.optimise(study, workers=1, **options)


@pytest.fixture(scope="module")
def searched():
    return search()


def vary(variables, results, **more):
    return trochos.sensitivity(
        {"case": "example:thesis-optimum", "steps": 7, "variables": variables, "results": results, **more}, workers=1
    )


def test_known_trends_and_their_ranking():
    result = vary({"friction": {"pins": [0.002, 0.02, 0.05]}, "disc.width": ["0.5 cm", 10]}, ["efficiency", "mass"])
    assert [(one.variable, one.trend) for one in result.ranking["efficiency"]] == [
        ("friction.pins", "falls"),
        ("disc.width", "none"),
    ]
    assert [(one.variable, one.trend) for one in result.ranking["mass"]] == [
        ("disc.width", "rises"),
        ("friction.pins", "none"),
    ]


def test_a_grid_follows_hertz():
    result = vary({"load.torque": [10, 40], "disc.width": [4, 9]}, ["peak_pin_pressure"], grid=True)
    pressures = np.array([design.results["peak_pin_pressure"] for design in result.designs])
    assert pressures / pressures[0] == pytest.approx([1, 2 / 3, 2, 4 / 3])
    assert result.ranking["peak_pin_pressure"][0].swing == pytest.approx(pressures[0] * 5 / 6)


def test_keys_keep_the_form_that_they_were_written_in():
    result = vary({"ring.circle_diameter": [76, 90]}, ["shape_coefficient"])
    assert [design.results["shape_coefficient"] for design in result.designs] == pytest.approx([0.4296] * 2)


def test_no_design_is_dropped():
    result = vary({"output.hole_radius": [5, 12], "friction.bearing": [0.004, 1]}, ["efficiency", "lost_motion"])
    assert [design.status for design in result.designs] == ["failed", "infeasible", "failed", "failed"]
    assert "lost_motion: it needs" in result.designs[0].reason
    assert "holes overlap" in result.designs[1].reason
    assert "3 of 4 designs" in result.warnings[0]
    assert image_bytes(result.plot("efficiency"))


@pytest.mark.slow
def test_results_are_those_of_sweep_and_check(elastic):
    of_built = "land_diameter", "fillet_radius", "cutout_wall"
    absent = "second.", "peak_bore", "torque_capacity", "ring_", "gear_force", *of_built, *RV_DIMENSIONS
    names = [name for name in MEASURES if not name.startswith(absent)]
    found = designs.evaluate(load_study({**ELASTIC, "variables": {"disc.width": [1, 2]}, "results": names}), {})
    turn, dimensions = trochos.sweep(elastic, steps=12), trochos.check(elastic).dimensions
    expected = dimensions | {
        "peak_pin_pressure": turn.peaks["pins"]["pressure"],
        "peak_bush_force": turn.peaks["bushes"]["force"],
        "transmission_error": turn.transmission_error,
        "torsional_stiffness": turn.stiffness.torsional_stiffness,
        "lost_motion": turn.stiffness.lost_motion,
        "rim_tension": turn.discs[0].stress.to_dict()["rim"]["tension"],
    }
    assert {name: found.results[name] for name in expected} == pytest.approx(expected, rel=1e-4)
    assert {*dimensions, *of_built} == {"ratio", *DIMENSIONS}


def test_two_stages():
    result = vary(
        {"second.disc.width": [10, 20]}, ["ratio", "mass", "second.lobes", "peak_pin_force"], case="example:blagojevic"
    )
    assert [design.results["ratio"] for design in result.designs] == pytest.approx([121, 121])
    assert result.ranking["mass"][0].trend == "rises"


def test_the_front_is_feasible_and_unbeaten(searched):
    assert len(searched.designs) == 90
    assert {design.status for design in searched.designs} == {"ok", "outside limits", "infeasible"}
    assert all(design.reason for design in searched.designs if design.status != "ok")
    assert len(searched.front) > 3
    allowed = [design.results for design in searched.designs if design.status == "ok"]
    for point, case in zip(searched.front, searched.cases, strict=True):
        checked = trochos.check(case)
        assert checked.feasible
        assert checked.dimensions["web_to_bore"] >= 4
        assert type(point.values["output.holes"]) is int
        efficiency, inertia = point.results["efficiency"], point.results["inertia"]
        assert not any(one["efficiency"] > efficiency and one["inertia"] <= inertia for one in allowed)


def test_a_search_ends_when_its_choices_run_out():
    study = SEARCH | {"variables": {"output.holes": [6, 8, 10]}, "objectives": {"mass": "min"}}
    result = trochos.optimise(study | {"search": {"evaluations": 50, "population": 8}}, workers=1)
    assert len(result.designs) == 3
    assert len(result.front) == 1
    assert image_bytes(result.plot("front"))


@pytest.mark.slow
def test_two_workers_give_what_one_gives():
    assert trochos.optimise(STUDY, workers=2).designs == result_of("optimise").designs


def test_a_search_starts_from_its_case_and_from_plain_changes_of_it(searched):
    own = {"output.circle_radius": 24.4, "disc.shape_coefficient": 0.4296, "output.holes": 10}
    tried = [design.values for design in searched.designs]
    assert tried[0] == pytest.approx(own, rel=1e-4)
    assert all(tried[0] | {"output.holes": holes} in tried for holes in (6, 12))


def test_the_plain_modification_with_the_least_gap_is_on_the_front():
    """An equidistant modification leaves the same gap at every pin, so the limit is its best size."""
    study = {
        "case": "example:li-elastic",
        "changes": {**DRIVE, "modification": {"radial": -0.004, "equidistant": 0.03}},
        "steps": 3,
        "variables": {"modification.equidistant": {"low": -0.01, "high": 0.06}, "modification.radial": [0, -0.004]},
        "objectives": {"lost_motion": "min"},
        "limits": {"least_pin_gap": {"low": 0.01}},
        "search": {"evaluations": 40, "population": 4},
    }
    found = search(study)
    plain = {"modification.equidistant": pytest.approx(0.01, abs=1e-6), "modification.radial": 0}
    (design,) = (one for one in found.designs if one.values == plain and one.status == "ok")
    assert found.front[0].results["lost_motion"] <= design.results["lost_motion"]


def test_a_limit_on_two_variables_is_followed_from_the_start():
    variables = {"output.circle_radius": {"low": 14, "high": 34}, "output.hole_radius": {"low": 3, "high": 5}}
    study = load_study(SEARCH | {"variables": variables, "search": {"evaluations": 400}})
    found = starting_designs(study, lambda wanted: [designs.evaluate(study, one) for one in wanted])
    on_limit = [one for one in found if one.status == "ok" and one.results["web_to_bore"] < 4.001]
    assert {one.values["output.hole_radius"] for one in on_limit} >= {3, 3.5, 4, 4.5, 5}


def test_a_study_takes_words_and_paths_as_people_type_them(tmp_path):
    (tmp_path / "cases").mkdir()
    trochos.export(small(), tmp_path / "cases" / "new.toml")
    lines = [
        'case = "cases\\new.toml"',
        'grid = "true"',
        "variables.disc.width = [4, 5]",
        'objectives.mass = "Minimise"',
    ]
    (tmp_path / "study.toml").write_text("\n".join(lines))
    study = load_study(tmp_path / "study.toml")
    assert (study.case.ring.pins, study.grid, study.objectives) == (8, True, {"mass": "min"})


def test_a_search_leaves_the_global_generators_alone():
    before = random.getstate(), repr(np.random.get_state())  # noqa: NPY002
    search(SEARCH | {"search": {"evaluations": 30, "population": 5}})
    assert (random.getstate(), repr(np.random.get_state())) == before  # noqa: NPY002


@pytest.mark.parametrize("written", [1, "1"])
def test_a_studys_format_may_be_text(written):
    assert load_study(SEARCH | {"format": written}).steps == 7


def test_an_interrupted_search_resumes(searched, tmp_path, monkeypatch):
    checkpoint, evaluate, calls = tmp_path / "progress.jsonl", designs.evaluate, []

    def counted(study, values):
        calls.append(values)
        if len(calls) == 58:
            raise KeyboardInterrupt
        return evaluate(study, values)

    monkeypatch.setattr(designs, "evaluate", counted)
    with pytest.raises(KeyboardInterrupt):
        search(checkpoint=checkpoint)
    saved = sum(len(json.loads(line)[1]) for line in checkpoint.read_text().splitlines()[1:])
    assert search(checkpoint=checkpoint).designs == searched.designs
    assert len(calls) - 58 == 90 - saved < 90 - 58 + designs._RIGID_BATCH  # Only the task that was cut short is redone.
    for change in ({"changes": {"disc.width": 6}}, {"steps": 8}, {"limits": {}}):
        with pytest.raises(trochos.CaseError, match="cannot be resumed"):
            trochos.optimise(SEARCH | change, checkpoint=checkpoint, workers=1)


@pytest.mark.usefixtures("quick_plots")
@pytest.mark.slow
def test_a_points_case_file_gives_its_figures(command):
    Path("in").mkdir()
    command("example", "thesis-optimum", "in/drive.toml")
    Path("in/study.toml").write_text(tomli_w.dumps(SEARCH | {"case": "drive.toml", "name": r"=$\bad$"}))
    assert command("optimise", "in/study.toml", "--workers", 1, "--set", "disc.width=7")[0] == 0
    rows = list(csv.DictReader(Path("study-optimise/front.csv").read_text().splitlines()))
    files = sorted(Path("study-optimise/front").iterdir())
    assert len(rows) == len(files) > 3
    for row, file in zip(rows, files, strict=True):
        rating = Assessment(trochos.load_case(file), 7)
        assert rating.case.disc.width == 7
        assert [rating.efficiency, rating.inertia] == pytest.approx(
            [float(row["efficiency"]), float(row["inertia_kgmm2"])], rel=1e-9
        )


@pytest.mark.usefixtures("quick_plots")
def test_the_study_file_is_never_overwritten(command):
    text = 'case = "example:li-rigid"\nresults = ["mass"]\n[variables]\ndisc.width = [4, 5]\n'
    Path("result.json").write_text(text)
    assert command("sensitivity", "result.json", "--out", ".", "--workers", 1)[0] == 2
    assert Path("result.json").read_text() == text
    assert json.loads(command("sensitivity", "result.json", "--json", "--workers", 1)[1])["kind"] == "sensitivity"


def test_a_modification_reuses_the_mesh_accurately(monkeypatch):
    mesher = Mock(wraps=disc_compliance.quadratic_mesh)
    monkeypatch.setattr(disc_compliance, "quadratic_mesh", mesher)
    names = ["peak_pin_pressure", "transmission_error", "lost_motion"]
    study = ELASTIC | {"variables": {"modification.equidistant": [0.01, 0.03]}, "results": names}
    disc_compliance.forget_discs()
    reused = trochos.sensitivity(study, workers=1)
    assert mesher.call_count == 1
    fresh = trochos.sensitivity(
        study | {"changes": {"analysis": {"method": "elastic", "reuse_mesh": False}}}, workers=1
    )
    assert mesher.call_count == 3
    for one, other in zip(reused.designs, fresh.designs, strict=True):
        assert one.results == pytest.approx(other.results, rel=0.01)
    assert not reused.study.case_with(reused.designs[0].values).analysis.reuse_mesh


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "format = 2"),
        ({"step": 3}, "did you mean steps"),
        ({"case": "absent.toml"}, "absent.toml"),
        ({"objectives": {"eficiency": "max"}}, "did you mean efficiency"),
        ({"objectives": {"mass": "low"}}, "objectives.mass = 'low'.*'min' or 'max'"),
        ({"objectives": {}}, "objectives: missing"),
        ({"variables": {}}, "holds 0 keys"),
        ({"variables": 3}, "variables = 3: must be a table"),
        ({"variables": {"disc.widht": [1, 2]}}, "did you mean disc.width"),
        ({"variables": {"disc.width": 3}}, "neither values nor bounds"),
        ({"variables": {"disc.width": [1, float("nan")]}}, r"width\[2\] = nan: not a finite"),
        ({"variables": {"disc.width": {"low": 5, "high": 4}}}, "not above low"),
        ({"variables": {"disc.width": {"low": -5, "high": 4}}}, "low = -5: too small; allowed"),
        ({"variables": {"disc.lobes": {"low": 5.5, "high": 9}}}, "not a whole number"),
        ({"variables": {"drive.fixed": ["ring", "lid"]}}, "not a known choice"),
        ({"variables": {"ring.pins": [9, 10], "disc.lobes": [8, 9]}}, "both are given"),
        ({"limits": {"mass": 3}}, "limits.mass = 3: not a limit"),
        ({"limits": {"mass": {"low": 3, "high": 2}}}, "below low"),
        ({"search": {"population": 1}}, "search.population = 1: too small"),
    ],
)
def test_bad_studies(change, message):
    with pytest.raises(trochos.CaseError, match=message):
        trochos.optimise(SEARCH | change, workers=1)


def test_the_shipped_studies_are_listed(command):
    status, listing, _ = command("example")
    assert status == 0
    assert len(study_examples()) == 4
    for name in study_examples():
        assert name in listing
        assert command("example", name, f"{name}.toml")[0] == 0
        assert load_study(f"{name}.toml").to_dict() == load_study(f"example:{name}").to_dict()


def test_a_study_varies_a_cut_out_and_reads_the_rings_stress():
    case = {
        "ring.support": "integral",
        "disc.cutouts": [{"count": 4, "first_angle": 45, "circle_radius": 17, "radius": 2}],
    }
    changes = small().replace(case).to_dict() | {"material": "steel"}
    variables, results = {"disc.cutouts[1].diameter": [2, 9]}, ["cutout_wall", "ring_tension"]
    study = load_study(
        {"case": "example:li-elastic", "changes": changes, "variables": variables, "results": results, "steps": 2}
    )
    found = designs.evaluate(study, {"disc.cutouts[1].diameter": 9})
    drive = study.case.replace({"disc.cutouts[1].radius": 4.5})
    stress = trochos.sweep(drive, steps=2).discs[0].ring.stress
    expected = {"cutout_wall": trochos.check(drive).dimensions["cutout_wall"], "ring_tension": stress.highest.max()}
    assert found.results == pytest.approx(expected, rel=1e-3)
