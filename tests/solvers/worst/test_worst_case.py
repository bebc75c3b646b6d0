"""The search for the worst position, against brute force and against `run`."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kinds import SECOND, result_of, rv, small
from reference.brute_force import judged_by_brute_force, worst_over
from reference.random_drives import drive_with_errors
from reference.running_drives import running_with_errors
from validation.worst_case import by_brute_force, shares_of

import trochos
from trochos.design.rating.assessment import Assessment
from trochos.reducer.assembly.positions import Positions
from trochos.solvers.linear.splitting import Splitting
from trochos.solvers.linear.tableau import Tableau
from trochos.solvers.methods.choice import model_of
from trochos.solvers.worst.cycle import Cycle
from trochos.solvers.worst.figures import JUDGED, Figure
from trochos.solvers.worst.instruments import Instruments
from trochos.solvers.worst.screens.screen import Screen
from trochos.solvers.worst.survey import Surveyor

UNEVEN = {"pin_radial": {3: 0.001, 6: -0.002}, "lobe_size": {2: 0.002}, "hole_radius": {1: 0.002}}
# Seeds of drives that are quick to solve at every degree.
QUICK = [seed for seed in range(40) if (case := drive_with_errors(seed)).lobes * case.disc.count <= 12]


def named(verdict):
    return {margin.name: margin for margin in verdict.margins}


@pytest.mark.parametrize("seed", QUICK[:3])
def test_no_figure_is_under_brute_force(seed):
    case = drive_with_errors(seed)
    found = Surveyor(case).worst(case.directions(case.load.torque), JUDGED, frozenset()).demands
    shares = {name: found[name].usage / value for name, value in judged_by_brute_force(case).items() if value}
    assert len(shares) >= 10
    assert min(shares.values()) > 0.99, shares


@settings(max_examples=5)
@given(st.sampled_from(QUICK), st.integers(0, 1000))
@pytest.mark.slow
def test_no_position_or_sign_breaks_a_drive_that_just_holds(seed, draw):
    case, random = drive_with_errors(seed).replace({"drive.preloaded": True}), np.random.default_rng(draw)
    # The required factor is what makes it just hold, whatever its torque.
    least = min(one.safety_factor for one in trochos.sweep(case, steps=1).verdict.margins if one.safety_factor)
    for sign in (1, -1):
        there = {"load.torque": sign * case.load.torque, "bearing.first_roller_angle": random.uniform(0, 360)}
        sampled = trochos.sweep(case.replace(there), np.sort(random.uniform(0, 360 * case.lobes, 300)))
        assert sampled.verdict.safety_factor > 0.997 * least


@pytest.mark.parametrize("seed", [70, 90])
@pytest.mark.slow
def test_a_tolerance_sample_is_not_under_brute_force(seed):
    """One has a loose disc. In the other, the output pins bend most when the far disc pushes them."""
    shares = shares_of(case := drive_with_errors(seed), by_brute_force(case))
    assert min(shares.values()) > 0.99, shares


@pytest.mark.parametrize("seed", [18, 34])
@pytest.mark.slow
def test_the_searches_reach_brute_force_with_friction(seed):
    """In the first, friction decides which lap winds up most. The other is worst when it is driven back."""
    shares = shares_of(case := running_with_errors(seed), by_brute_force(case))
    assert min(shares.values()) > 0.99, shares


@pytest.mark.parametrize(
    ("seed", "figure", "angles"),
    [(151, "disc_stress", [1374.0]), pytest.param(31, "disc_fatigue", [5963.0, 18218.0], marks=pytest.mark.slow)],
)
def test_brief_peaks_of_the_discs_stress_are_found(seed, figure, angles):
    """Brute force finds them at these angles. Each lies beside a lower one, on which a climb would stop."""
    case, figures = drive_with_errors(seed), frozenset({Figure(figure)})
    surveyor, torques = Surveyor(case), case.directions(case.load.torque)
    instruments = Instruments(surveyor.model.assembly, figures)
    there = [worst_over(case, surveyor.model, instruments, np.array(angles), torque) for torque in torques]
    found = surveyor.worst(torques, figures, frozenset()).demands[figure].usage
    assert found > 0.999 * max(one[figure] for one in there)


def test_a_leap_of_the_cage_does_not_wedge_the_disc():
    """Started from its neighbour, a step of this loose drive can overshoot into a state with 150 times the load."""
    case = drive_with_errors(20).replace({"errors": None})
    worst = trochos.sweep(case, steps=1).verdict.worst
    assert worst.value == pytest.approx(
        named(trochos.analyse(case.replace(worst.settings)).verdict)[worst.name].value, rel=1e-3
    )


@pytest.mark.parametrize("fixed", ["ring", "carrier"])
def test_a_later_lap_is_the_first_with_its_pins_renumbered(fixed):
    case = small(errors=UNEVEN, drive={"fixed": fixed})
    model = model_of(case)
    cycle = Cycle.of(model.assembly)
    positions = Positions.of(case, np.random.default_rng(0).uniform(-3000, 3000, 20))
    folded, laps = cycle.folded(positions)
    errors = cycle.in_first_lap(model.assembly.errors.as_one_of_many().at(np.zeros(20, int)), laps)
    direct, moved = model.attempt(positions).discs[0], model.attempt(folded, errors=errors).discs[0]
    for group in ("pins", "bushes", "rollers"):
        forces = [np.sort(getattr(disc, group).force) for disc in (direct, moved)]
        assert forces[0] == pytest.approx(forces[1], abs=1e-3 * forces[0].max())


# In the random drives the discs are loose, so most contacts change from lap to lap.
@pytest.mark.parametrize("case", [small(errors=UNEVEN), drive_with_errors(20), drive_with_errors(70)], ids=range(3))
@pytest.mark.parametrize("solver", [Tableau, Splitting])
def test_a_screen_estimates_the_forces_of_every_lap(case, solver):
    model = model_of(case)
    cycle = Cycle.of(model.assembly)
    errors = model.assembly.errors
    screen = Screen(
        model.contact,
        cycle,
        cycle.lattice(97, case.load.torque),
        errors.with_pins_alike(),
        errors.pin_scatter(),
        solver.of,
    )
    for estimate in screen.estimates(errors.as_one_of_many()):
        _, positions = screen.located(np.arange(cycle.laps), np.full(cycle.laps, estimate.step))
        exact = model.attempt(positions).discs[0].pins.force.max(axis=1)
        assert estimate.force[estimate.contacts < case.ring.pins].max(axis=0) == pytest.approx(exact, rel=0.2)


@pytest.mark.parametrize(
    "errors", [{"cam_phase": [0.3, -0.3]}, {"axis_tangential": [0.01, 0]}, {"gear_backlash": [0.04, 0]}]
)
@pytest.mark.parametrize("solver", [Tableau, Splitting])
def test_a_screen_carries_a_crank_through_its_gears_backlash(errors, solver):
    """Each of these errors hands one planet's load to the other."""
    ideal = model_of(rv({"gears.backlash": 0.02, "load.torque": 1}))
    model, cycle = model_of(rv({"gears.backlash": 0.02, "load.torque": 1, "errors": errors})), Cycle.of(ideal.assembly)
    screen = Screen(ideal.contact, cycle, cycle.lattice(11, 1), ideal.assembly.errors, 0.02, solver.of)
    found = [one.gear_force.max() for one in screen.estimates(model.assembly.errors.as_one_of_many())]
    exact, shared = (np.abs(one.attempt(screen.positions).gear_force).max(axis=1) for one in (model, ideal))
    assert np.linalg.norm(found - exact) < 0.25 * np.linalg.norm(shared - exact)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        pytest.param({"drive.fixed": "carrier", "disc.count": 2}, marks=pytest.mark.slow),
        pytest.param({"second": SECOND}, marks=pytest.mark.slow),
        {"analysis.method": "rigid", "friction": None},
    ],
    ids=["plain", "carrier held", "two stages", "rigid"],
)
def test_run_reproduces_every_margin_where_it_is_said_to_be(changes):
    case = small(errors=UNEVEN).replace(changes)
    peaks = [one for one in trochos.sweep(case, steps=2).verdict.margins if "fatigue" not in one.name]
    assert len(peaks) >= 5
    for margin in peaks:
        again = named(trochos.analyse(case.replace(margin.settings)).verdict)[margin.name]
        assert again.value == pytest.approx(margin.value, rel=2e-3), margin.name


def test_run_reproduces_the_extremes_of_the_curves():
    case = small(errors=UNEVEN)
    turn = trochos.sweep(case, steps=3)
    for side in ("least", "greatest"):
        windup, play = turn.extremes["windup"][side], turn.extremes["backlash"][side]
        assert trochos.analyse(case.replace(windup["settings"])).windup == pytest.approx(windup["value"], rel=1e-3)
        there = trochos.sweep(case.replace(play["settings"]), [play["crank_angle"]])
        assert there.backlash[0] == pytest.approx(play["value"], rel=1e-3)
    long = trochos.sweep(case, np.arange(0, 360 * 7, 2.0))
    assert np.ptp(long.windup) < 1.002 * turn.transmission_error
    assert long.backlash.max() < 1.002 * turn.extremes["backlash"]["greatest"]["value"]
    assert long.backlash.min() > 0.998 * turn.extremes["backlash"]["least"]["value"]


@pytest.mark.slow
def test_the_margins_depend_on_neither_steps_nor_start_nor_sign():
    case = small(errors=UNEVEN)
    other = case.replace({"load": {"torque": -5, "crank_angle": 77}, "bearing.first_roller_angle": 11})
    first, second = (
        {one.name: one.safety_factor for one in trochos.sweep(drive, steps=steps).verdict.margins}
        for drive, steps in ((case, 1), (other, 90))
    )
    assert first == pytest.approx(second, rel=2e-3)


def test_only_a_search_claims_the_worst_position():
    listed = trochos.sweep(small(), [0, 90])
    for result in (listed, result_of("run")):
        assert not result.verdict.searched
        assert "This covers only" in str(result)
    assert listed.extremes is None
    assert result_of("sweep").verdict.searched
    assert "at the worst position" in str(result_of("sweep"))


def test_turns_give_the_long_curve(command):
    trochos.export(small(errors=UNEVEN), "drive.toml")
    found = json.loads(command("sweep", "drive.toml", "--steps", 8, "--turns", 7, "--json")[1])
    assert found["crank_angle"] == (45 * np.arange(56)).tolist()
    alone = trochos.analyse(small(errors=UNEVEN).replace({"load.crank_angle": 45 * 50}))
    assert found["windup"][50] == pytest.approx(alone.windup, rel=1e-3)
    for turns in (0, 10**5):
        status, _, errors = command("sweep", "drive.toml", "--turns", turns)
        assert (status, "--turns" in errors, "allowed" in errors) == (2, True, True)
    with pytest.raises(trochos.CaseError, match="one of the two"):
        trochos.sweep(small(), [0], turns=2)


@pytest.mark.slow
def test_a_negative_duty_row_is_judged_in_its_own_direction():
    case = small(errors={"lobe_pitch": {2: -0.04}}, duty={"one_way": True})

    def pressure(changes):
        return Assessment(case.replace(changes), 2, shown=frozenset()).verdict.margins[0]

    forward, reverse = (pressure({"load.torque": torque}) for torque in (5, -5))
    assert reverse.value > 1.05 * forward.value
    row = pressure({"duty.cycle": [[1, 5, 100], [1, -5, 100]]})
    assert (row.value, row.torque) == (pytest.approx(reverse.value, rel=1e-3), -5)
    assert pressure({"duty.one_way": False}).value == pytest.approx(reverse.value, rel=1e-3)
