"""What a failed solve says of itself, and the log of the iterations."""

import logging
import re

import numpy as np
import pytest
from mechanisms import HELD, Oval, attempted, mechanism_of, oval_between_pins, rigid, solved, steps_of, touching

from trochos.solvers.contact.mechanism import Failure
from trochos.solvers.contact.sweep import failure_in_words

LINE = (
    r"step (\d+), (\w+), iteration (\d+): "
    r"force change (\S+), imbalance (\S+), (\d+) closed, travel (\S+) mm, damping (\S+)"
)


def pressed(loads, gap=0.0, spring=0.0, farthest=np.inf):
    """A disc that the loads lift against a pin of radius 5 mm, which gives way by 1 mm under 1,000 N."""
    oval = Oval(20, 20)
    mechanism = mechanism_of([rigid(oval)], [[-1, 0, -1], HELD], [1e-3], body=1, radius=5.0)
    steps = steps_of(mechanism, *touching(oval, [0], 5.0), np.transpose([loads]), gap)
    return attempted(mechanism._replace(springs=np.array([[spring]]), farthest=np.array([farthest])), steps)


@pytest.mark.parametrize(
    ("given", "cause", "words"),
    [
        ({"loads": [4200]}, Failure.SANK, "a part gives way by over 80 % of its radius (after 21 iterations: "),
        ({"loads": [np.nan]}, Failure.NOT_FINITE, "not finite (after 1 iteration)"),
        ({"loads": [np.inf]}, Failure.NOT_FINITE, "not finite (after 1 iteration)"),
        ({"loads": [100], "gap": np.nan}, Failure.NOT_FINITE, "not finite"),
        ({"loads": [100], "spring": -1e12}, Failure.INDEFINITE, "no stable position"),
        ({"loads": [-100]}, Failure.OUT_OF_ITERATIONS, "after 599 iterations: forces still change by 0 %, imbalance 1"),
        ({"loads": [100], "farthest": 0.09}, Failure.SLIPPED, "only once a part has slipped past its contacts"),
    ],
    ids=["crushed", "load", "endless load", "gap", "toppled", "unresisted", "slipped"],
)
def test_a_failure_gives_its_cause(given, cause, words):
    solution = pressed(**given)
    assert solution.iterations[0] < 0
    assert solution.failure[0] == cause
    assert words in failure_in_words(solution, 0)
    assert failure_in_words(solution, 0).isascii()


def test_a_failed_step_leaves_its_neighbours_solved():
    solution = pressed([3000, 4200, 3800])
    assert solution.failure.tolist() == [Failure.NONE, Failure.SANK, Failure.NONE]
    assert solution.force[::2, 0] == pytest.approx([3000, 3800])


def test_a_solved_step_gives_residuals_within_the_tolerances():
    mechanism, _, steps = oval_between_pins(0, steps=5)
    solution = solved(mechanism, steps)
    assert not solution.failure.any()
    assert 0 < solution.force_change.max() <= 2e-4
    assert solution.imbalance.max() <= 1e-11


def test_the_log_shows_every_iteration_and_changes_nothing(caplog):
    mechanism, _, steps = oval_between_pins(0, steps=5)
    silent = solved(mechanism, steps)
    assert not caplog.messages
    with caplog.at_level(logging.DEBUG, "trochos.contact"):
        solution = solved(mechanism, steps)
    assert all(map(np.array_equal, silent, solution))

    lines = [re.fullmatch(LINE, message).groups() for message in caplog.messages]
    assert [(int(step), attempt, int(iteration)) for step, attempt, iteration, *_ in lines] == [
        (step, "warm" if step else "cold", iteration + 1)
        for step, count in enumerate(solution.iterations)
        for iteration in range(count)
    ]
    change, imbalance, closed, travel, damping = np.array([line[3:] for line in lines], float).T
    last = np.cumsum(solution.iterations) - 1
    assert change[last] == pytest.approx(solution.force_change, rel=0.06)
    assert closed[last].tolist() == (solution.force > 0).sum(axis=1).tolist()
    assert imbalance[last].max() < 1e-5 < imbalance[0]
    assert travel[last].max() < 1e-3 < travel[0]
    assert damping[0] == 0


def test_the_log_shows_each_attempt_at_a_failed_step_and_its_cause(caplog):
    with caplog.at_level(logging.DEBUG, "trochos.contact"):
        solution = pressed([3000, 4200])
    *lines, end = (message for message in caplog.messages if message.startswith("step 1"))
    attempts = [re.fullmatch(LINE, line).group(2, 8) for line in lines]
    assert [name for name, _ in attempts] == ["warm"] * 21 + ["cold"] * 21 + ["wary"] * 21
    assert attempts[-21] == ("wary", "0.5")
    assert end == f"step 1 has no solution: {failure_in_words(solution, 1)}"


def test_only_the_steps_beyond_the_bound_on_motion_fail():
    solution = pressed([50, 100, 80], farthest=0.09)
    assert (solution.iterations > 0).tolist() == [True, False, True]
    assert solution.motion[[0, 2], 0] == pytest.approx([0.05, 0.08], rel=1e-3)
