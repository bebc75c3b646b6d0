"""The linearisation, against finite differences of plain geometry and of whole solves."""

import numpy as np
import pytest
from kinds import small
from mechanisms import (
    HELD,
    LOG,
    Oval,
    derivative,
    mechanism_of,
    meshed,
    oval_between_pins,
    rigid_gaps,
    solved,
    steps_of,
    touching,
)

from trochos.geometry.vectors import even_angles
from trochos.reducer.assembly.positions import Positions
from trochos.solvers.linear.linearised import linearised
from trochos.solvers.linear.tableau import Tableau
from trochos.solvers.linear.tangent import Guesses, Tangent
from trochos.solvers.methods.choice import model_of


@pytest.mark.parametrize("carrier", [[3, 4, 5], [3, 4, 2], [0, 3, 4]], ids=["free", "shared turn", "shared shift"])
def test_the_jacobian_and_the_geometric_stiffness_are_the_gaps_derivatives(carrier):
    mechanism, ovals, steps = oval_between_pins(2)
    unknowns = max(carrier) + 1
    mechanism = mechanism._replace(freedoms=np.array([[0, 1, 2], carrier, HELD]), lever=mechanism.lever[:unknowns])
    steps = steps._replace(loads=steps.loads[:, :unknowns].copy())
    solution = solved(mechanism, steps)
    problem = linearised(mechanism, steps, solution, 0)

    def slopes(motion):
        return derivative(lambda q: rigid_gaps(mechanism, ovals, steps, q), motion, 1e-3)

    motion, force = solution.motion[0], solution.force[0]
    assert problem.jacobian == pytest.approx(slopes(motion), abs=1e-6)
    expected = -derivative(lambda q: force @ slopes(q), motion, 1e-3)
    assert problem.stiffness == pytest.approx(expected, rel=1e-3, abs=1e-6 * np.abs(expected).max())


def assert_predicts(mechanism, steps, change):
    """The tangent gives the change of the forces and of the last unknown that two more solves find."""
    solution = solved(mechanism, steps)
    tableau = Tableau.of(Tangent.about(mechanism, steps, solution, 0, np.inf, len(mechanism.lever) - 1))
    force, turn = tableau.solve(change[:, None].astype(np.float32), Guesses.at(solution, 0, 1))
    wider, closer = (solved(mechanism, steps._replace(extra_gaps=steps.extra_gaps + s * change)) for s in (1, -1))
    assert force[:, 0] - solution.pressing[0] == pytest.approx(
        (wider.pressing - closer.pressing)[0] / 2, abs=0.01 * np.abs(wider.pressing - solution.pressing).max()
    )
    assert turn[0] - solution.motion[0, -1] == pytest.approx((wider.motion - closer.motion)[0, -1] / 2, rel=0.01)


def test_the_tangent_of_hertz_contacts_predicts_what_a_change_of_the_gaps_does():
    oval = Oval(20, 20, uneven=0.15)
    support = np.full(7, 3 * LOG)
    mechanism = mechanism_of([meshed(oval)], [[0, 1, -1], HELD], support, body=1, radius=4.0, log_compliance=LOG)
    steps = steps_of(mechanism, *touching(oval, even_angles(7), 4.0), [300.0, 500.0], extra_gaps=-0.01)
    assert_predicts(mechanism, steps, np.random.default_rng(0).normal(0, 2e-4, 7))


def test_the_compliance_is_symmetric_as_the_contact_solver_takes_it_to_be():
    """With wide strips and narrow ones, on supports that are coupled and swivel."""
    oval, radii = Oval(20, 14, uneven=0.15), np.array([8.0, 60, 8, 60, 8])
    support = LOG * (np.eye(5) + 1)
    mechanism = mechanism_of([meshed(oval)], [[0, 1, -1], HELD], support, body=1, radius=radii, swivels=True)
    steps = steps_of(mechanism, *touching(oval, even_angles(5), radii), [300.0, 500.0], extra_gaps=-0.1)
    solution = solved(mechanism, steps)
    compliance = linearised(mechanism, steps, solution, 0).compliance
    assert solution.spread.min() < 0.2 < 0.3 < solution.spread.max()  # Strips turn wide at 0.28.
    assert compliance == pytest.approx(compliance.T, abs=1e-6 * LOG)


@pytest.mark.parametrize("back_driven", [False, True])
def test_the_tangent_holds_the_friction(back_driven):
    case = small(friction={"pins": 0.2, "bushes": 0.1}, load={"torque": 5, "back_driven": back_driven})
    contact = model_of(case).contact
    mechanism, steps = contact.mechanism, contact.steps(Positions.of(case, [10]), contact.assembly.errors)
    solution = solved(mechanism, steps)
    changes = -2e-5 * np.eye(len(solution.force[0]))[solution.force[0] > 0]
    moved = [solved(mechanism, steps._replace(extra_gaps=steps.extra_gaps + change)) for change in changes]
    turns = np.concatenate([contact.output_turn(one) for one in moved])
    tangent = Tangent.about(mechanism, steps, solution, 0, np.inf, contact.output_unknown)
    found = Tableau.of(tangent).solve(changes.T.astype(np.float32), Guesses.at(solution, 0, len(changes)))[1]
    # It leaves out how friction turns with the bodies. Without any friction, it would miss by 11 % and 30 %.
    assert np.linalg.norm(found - turns) < 0.05 * np.linalg.norm(turns - tangent.turn)
