"""Newton's method for the equilibrium at one position.

The solution makes the complementary energy stationary in each strip's force, place and width (theory.md, Eq. 19). Each
iteration moves the strips, linearises the gaps and Hertz's law, and solves the linear contact problem that results.
Friction has no energy, but it only adds terms to that problem.
"""

from typing import NamedTuple

from trochos.native.arrays import Floats1, Floats2
from trochos.native.kernels import inlined, is_finite, leaf
from trochos.solvers.complementarity.factors import cholesky, substitute_back
from trochos.solvers.complementarity.lcp import solve_complementarity
from trochos.solvers.contact.friction import set_drags, step_slope
from trochos.solvers.contact.gaps import change_flanks, locate_strips, place_bodies
from trochos.solvers.contact.linearise import (
    add_springs,
    linearise_friction,
    linearise_gaps,
    linearise_motion,
    net_loads,
    pull_meshes,
)
from trochos.solvers.contact.mechanism import TINY, Circles, Failure, Mechanism, Steps, Tracks
from trochos.solvers.contact.state import WARM, WARY, IterationLog, LinearProblem, Scratch, State, Workspace
from trochos.solvers.contact.strips import size_strips
from trochos.solvers.contact.yielding.compliance import choose_sources, gather, has_drifted
from trochos.solvers.contact.yielding.nodes import displace_nodes, gather_nodes
from trochos.solvers.contact.yielding.seats import gather_seats

# Giving up. Iterations are numbered from 1, and stay below these bounds.
_BRIEF_ITERATIONS = 40  # A warm start that takes longer was no good guess.
COLD_ITERATIONS = 600  # Room to cross a clearance by short moves, and to settle after the damping has run its course.
DEEPEST = 0.8  # How far, over its radius, a circle may sink before the geometry means nothing.
_SINKING_ITERATIONS = 20  # So many may overshoot that depth on their way.

# The iterations in which a strip may change flanks. They are few, so that one which touches both cannot flicker.
_FLANK_CHECKS = 1, 3, 5, 8, 16

# Iterations without friction, and those over which it then rises.
_COLD_ONSET, _WARY_ONSET = (2, 1), (10, 20)

# From cold, every mesh is engaged for so long, so that it finds its flank without crossing its dead zone.
_EAGER_ITERATIONS = 2

# Convergence.
_FORCE_TOLERANCE = 2e-4  # Of the last change, over the greatest force. What remains is far smaller.
_WIDTH_TOLERANCE = 0.01  # Of `size_strips`' weighted change: 2e-4 of the radius, under the greatest force.
_BALANCE_TOLERANCE = 1e-11  # Over the greatest sum of forces on an unknown.
_POLISHABLE = 1e-5  # Over the unknown's own sum of forces. A greater imbalance is no remnant of the tie.
_ROUND_OFF = 3e-14  # In a gap, over the mechanism's size. Over the least compliance it is the forces' `noise`.
_NOISE_MARGIN = 100  # Round-off in many gaps adds up, and levers multiply it.
_REGULAR = 1e-13  # The share of its diagonal that keeps a singular matrix just positive definite.

# Damping. Strips and elastic slopes feed back on each other. If that does not die out, it is damped, then stopped.
_UNDAMPED_UNTIL = 10
_LIGHT_BLEND, _LIGHT_UNTIL = 0.5, 30
_HEAVY_BLEND, _HEAVY_UNTIL = 0.2, 150
# A circle that hugs an abrupt track, over this half-width for its radius, always overshoots. It is damped at once.
_HUGGING, _HEAD_START = 0.25, _UNDAMPED_UNTIL - 2
_DRIFT = 0.02  # Knots that a loaded strip may move before the tables are read again; the slopes cover that much.
_CARRIED_DRIFT = _DRIFT / 2  # For a reading that an earlier step has made.
_FROZEN_DRIFT = 10 * _DRIFT  # Once the slopes are stopped, each new reading would only unsettle the forces.
_STALE_MOUNT, _UNSETTLED_MOUNT = 3e-4, 0.01  # Changes of a mount's compliance that need a reading, and an iteration.
_WARY_SHORTENING = 4  # A wary attempt's moves are shorter by this factor.

# The tie, as a share of the forces on a body for a move of the mechanism's size.
_FIRST_TIE = 0.01  # Weak beside any contact, but it bounds a loose body's move.
_FIRM_ITERATIONS = 4  # After so many, the bodies have found their contacts ...
_TIE_DECAY = 0.5  # ... and the tie falls by this factor in each, so that it does not slow a loosely held body.
_LEAST_TIE = 1e-9
_TIGHTENING = 5  # The tie grows by this factor while the forces topple a body ...
_GREATEST_TIE = 1e7  # ... up to where it would outweigh any geometric stiffness.
_GREATEST_TIE_IF_RUBBING = 1e13  # A wedge is as stiff as its contacts, however light the load.


class Ending(NamedTuple):
    """How an attempt at a step ended. The fields mean what those of `Solution` do."""

    failure: Failure
    iterations: int
    force_change: float


class Update(NamedTuple):
    """What an iteration did to the forces."""

    change: float
    """N: the greatest change of a force."""
    greatest: float
    """N: the greatest new force."""
    sinking: float
    """The deepest that a loaded circle sinks, over its radius."""
    missed: bool
    """A contact that was no source now overlaps."""


@leaf
def iterate(
    mechanism: Mechanism,
    steps: Steps,
    step: int,
    attempt: int,
    brief: bool,
    motion: Floats1,
    work: Workspace,
    log: IterationLog,
) -> Ending:
    """Carry `motion` and `work.state` from their first guess to equilibrium (theory.md, Eq. 19).

    `attempt` is `WARM`, `COLD` or `WARY`. A `brief` one gives up soon.
    """
    tracks, circles, lever, springs = mechanism.tracks, mechanism.circles, mechanism.lever, mechanism.springs
    state, poses, stencils, problem, scratch = work.state, work.poses, work.stencils, work.problem, work.scratch
    applied = steps.loads[step]
    typical = typical_force(lever, applied)
    size = _greatest(lever)
    reach = mechanism.reach / (_WARY_SHORTENING if attempt == WARY else 1)
    rubs, has_nodes = len(steps.slips) > 0, len(work.nodes.sin) > 0
    has_meshes = len(mechanism.meshes.stiffness) > 0
    unsymmetric = rubs or mechanism.reaction >= 0
    # After a very short step, the last one's reading of the tables still serves.
    sources = _count_sources(state) if attempt == WARM and steps.trend[step] > 0 and not (rubs or has_nodes) else 0
    stale = not sources  # The sources must be chosen anew, and the tables read for them.
    has_read = False
    change = 1.0  # The last change of the forces, over the greatest.
    for iteration in range(1, _BRIEF_ITERATIONS if brief else COLD_ITERATIONS):
        blend = _blend(iteration + (_HEAD_START if iteration > 1 and _hugs(tracks, circles, state) else 0), attempt)
        place_bodies(mechanism.freedoms, steps, step, motion, poses)
        mounts_changed = 0.0
        if has_nodes:
            mounts_changed = displace_nodes(mechanism, steps.node_turns[step], work, typical)
            stale |= mounts_changed > _STALE_MOUNT
        if iteration == 1 and attempt != WARM:  # No strip has a curvature yet, by which to size it.
            locate_strips(tracks, mechanism.polynomials, circles, steps, step, poses, state)
        width_blend = 1.0 if iteration == 1 else max(blend, _HEAVY_BLEND)
        resized = size_strips(tracks, circles, state, typical, stale or iteration == 1, width_blend)
        locate_strips(tracks, mechanism.polynomials, circles, steps, step, poses, state)
        if iteration in _FLANK_CHECKS and change_flanks(
            tracks, mechanism.polynomials, circles, steps.places[step], poses, state, _travel(motion, lever)
        ):
            locate_strips(tracks, mechanism.polynomials, circles, steps, step, poses, state)
            stale = True
        friction = _friction_share(iteration, attempt) if rubs else 1.0
        if rubs:
            stale |= set_drags(circles, steps.slips[step], friction, state)
        if stale or has_drifted(state, sources, _CARRIED_DRIFT if not has_read else _DRIFT if blend else _FROZEN_DRIFT):
            sources, has_read = choose_sources(state, sources if has_read else 0), True
            gather(mechanism, state, sources, stencils, blend, problem.compliance, problem.slopes)
            if len(mechanism.seat_places):
                gather_seats(mechanism, work, sources, blend)
            if has_nodes:
                gather_nodes(mechanism, work, sources)

        hardest = linearise_gaps(tracks, circles, state, sources, problem, scratch.drift, typical, attempt != WARY)
        linearise_motion(tracks, circles, mechanism.freedoms, poses, state, problem, scratch.sliding)
        if rubs:
            linearise_friction(mechanism, poses, state, problem)
        net_loads(springs, lever, motion, applied, problem)
        add_springs(springs, lever, applied, problem)
        if has_meshes:
            eager = attempt != WARM and iteration <= _EAGER_ITERATIONS
            pull_meshes(mechanism.meshes, steps.slack[step], lever, motion, problem, True, eager)
        if not _solve_tied(work, sources, lever, size, applied, hardest, iteration, unsymmetric):
            return Ending(Failure.INDEFINITE if _holds_numbers(problem) else Failure.NOT_FINITE, iteration, change)

        update = _accept(tracks, circles, state, sources, problem, scratch, blend)
        stale = update.missed
        change = update.change / max(update.greatest, update.change, TINY)
        travel, cut_short = _advance(motion, problem.move, lever, reach)
        pull = net_loads(springs, lever, motion, applied, problem)
        if has_meshes:
            pull = max(pull, pull_meshes(mechanism.meshes, steps.slack[step], lever, motion, problem, False, False))
        if len(log.reached):
            entry = (step * (WARY + 1) + attempt) * COLD_ITERATIONS + iteration
            _log_iteration(log, entry, state, change, imbalance(lever, state, problem), travel, blend)

        if not is_finite(travel + update.greatest):
            return Ending(Failure.NOT_FINITE, iteration, change)
        if update.sinking > DEEPEST and iteration > _SINKING_ITERATIONS:
            return Ending(Failure.SANK, iteration, change)
        if stale or cut_short or friction < 1 or mounts_changed > _UNSETTLED_MOUNT or update.sinking > DEEPEST:
            continue
        noise = _ROUND_OFF * size / hardest
        if typical == 0 and update.greatest <= noise and pull <= noise:  # No load, and no force but round-off.
            for i in range(len(state.force)):
                state.force[i] = 0.0
            return Ending(Failure.NONE, iteration, 0.0)
        if _has_settled(update, resized, noise) and _balance(lever, state, sources, problem, scratch, noise):
            return Ending(
                Failure.SLIPPED if _is_beyond(motion, mechanism.farthest) else Failure.NONE, iteration, change
            )
    return Ending(Failure.OUT_OF_ITERATIONS, iteration, change)


@leaf
def typical_force(lever: Floats1, load: Floats1) -> float:
    """The loads as forces at their levers, summed without their signs."""
    total = 0.0
    for k in range(len(lever)):
        total += abs(load[k]) / lever[k]
    return total


@leaf
def _count_sources(state: State) -> int:
    count = 0
    for is_source in state.is_source:
        count += is_source
    return count


@leaf
def _greatest(values: Floats1) -> float:
    greatest = 0.0
    for value in values:
        greatest = max(greatest, value)
    return greatest


@leaf
def _is_beyond(motion: Floats1, farthest: Floats1) -> bool:
    beyond = False
    for k in range(len(farthest)):
        beyond |= abs(motion[k]) > farthest[k]
    return beyond


@leaf
def _hugs(tracks: Tracks, circles: Circles, state: State) -> bool:
    for i in range(len(state.force)):
        if state.half_width[i] > _HUGGING * circles.radius[i] and tracks.abrupt[circles.track[i]]:
            return True
    return False


@leaf
def _blend(iteration: int, attempt: int) -> float:
    """The share of their change that the elastic slopes and bends take (theory.md, Eq. 32)."""
    if iteration < _UNDAMPED_UNTIL and attempt != WARY:
        return 1.0
    if iteration < _LIGHT_UNTIL:
        return _LIGHT_BLEND
    return _HEAVY_BLEND if iteration < _HEAVY_UNTIL else 0.0


@leaf
def _friction_share(iteration: int, attempt: int) -> float:
    """A cold start closes every contact, and friction would wedge them. So it sets in later."""
    if attempt == WARM:
        return 1.0
    smooth, rising = _WARY_ONSET if attempt == WARY else _COLD_ONSET
    return min(max((iteration - smooth) / rising, 0.0), 1.0)


@inlined
def _solve_tied(
    work: Workspace,
    sources: int,
    lever: Floats1,
    size: float,
    applied: Floats1,
    hardest: float,
    iteration: int,
    unsymmetric: bool,
) -> bool:
    """Solve the linear problem, with the bodies weakly tied to their present poses (theory.md, Eq. 29).

    Where the forces would rather topple a body than steady it, the tie is tightened until they do not.
    """
    problem = work.problem
    tie = max(_FIRST_TIE * _TIE_DECAY ** max(iteration - _FIRM_ITERATIONS, 0), _LEAST_TIE)
    for k in range(len(applied)):
        problem.through[k] += abs(applied[k]) / lever[k]
        problem.stiffness[k, k] += _REGULAR / hardest * lever[k] ** 2
    while tie < (_GREATEST_TIE_IF_RUBBING if unsymmetric else _GREATEST_TIE):
        for k in range(len(applied)):
            problem.stiffness[k, k] += tie * problem.through[k] / size * lever[k] ** 2
        if solve_complementarity(work.complementarity, sources, not unsymmetric):
            return True
        tie *= _TIGHTENING
    return False


@leaf
def _holds_numbers(problem: LinearProblem) -> bool:
    """Whether the gaps, the loads and the stiffness are numbers, so that a failure to solve is not their fault."""
    total = 0.0
    for gap in problem.free_gap:
        total += gap
    for k in range(len(problem.load)):
        total += problem.load[k] + problem.stiffness[k, k]
    return is_finite(total)


@leaf
def _accept(
    tracks: Tracks, circles: Circles, state: State, sources: int, problem: LinearProblem, scratch: Scratch, blend: float
) -> Update:
    """Take the new forces, with the gaps and elastic slopes that they leave at every contact (theory.md, Eq. 20)."""
    change = greatest = sinking = 0.0
    missed = False
    for slot in range(len(state.order)):
        scratch.slope[slot] = 0.0
        scratch.gap[slot] = problem.free_gap[slot]
        for k in range(len(problem.move)):
            scratch.gap[slot] += problem.jacobian[slot, k] * problem.move[k]
    for slot in range(sources):
        i, force = state.order[slot], problem.force[slot]
        change = max(change, abs(force - state.force[i]))
        greatest = max(greatest, force)
        state.force[i] = force
        if force > 0:
            sinking = max(sinking, -state.rigid_gap[i] / circles.radius[i])
            for other in range(len(state.order)):
                scratch.gap[other] += problem.compliance[slot, other] * force
                scratch.slope[other] += problem.slopes[slot, other] * force
    for slot, i in enumerate(state.order):
        state.gap[i] = scratch.gap[slot]
        missed |= slot >= sources and state.gap[i] < 0
        _relax_slope(tracks, circles, state, i, scratch.slope[slot], blend)
    return Update(change, greatest, sinking, missed)


@inlined
def _relax_slope(tracks: Tracks, circles: Circles, state: State, i: int, slope: float, blend: float) -> None:
    """Move contact i's elastic slope toward `slope`, by the share `blend` (theory.md, Eq. 32).

    A narrow strip's slope first gets the term in the track's stretch (theory.md, Eq. 21).
    """
    if not state.wide[i]:  # Uneven knots tilt the smooth part; a wide strip's own geometry cancels that.
        slope += tracks.log_compliance[circles.track[i]] * state.force[i] * state.stretch[i] / 2
    if state.drag[i] != 0:
        slope += step_slope(tracks, circles, state, i)
    state.slope[i] += blend * (slope - state.slope[i])


@leaf
def _travel(motion: Floats1, lever: Floats1) -> float:
    """The longest way, in mm, that any unknown moves its contacts."""
    travel = 0.0
    for k in range(len(motion)):
        travel = max(travel, abs(motion[k]) * lever[k])
    return travel


@leaf
def _advance(motion: Floats1, move: Floats1, lever: Floats1, reach: float) -> tuple[float, bool]:
    """Add `move` to `motion`, cut down to `reach` mm. Returns its whole length in mm, and whether it was cut."""
    travel = _travel(move, lever)
    share = min(1.0, reach / max(travel, TINY))
    for k in range(len(move)):
        motion[k] += share * move[k]
    return travel, share < 1


@inlined
def _has_settled(update: Update, resized: float, noise: float) -> bool:
    """Whether the forces and the widths have stopped changing (theory.md, Eq. 33)."""
    return update.change <= _FORCE_TOLERANCE * update.greatest + _NOISE_MARGIN * noise and resized < _WIDTH_TOLERANCE


@leaf
def _balance(
    lever: Floats1, state: State, sources: int, problem: LinearProblem, scratch: Scratch, noise: float
) -> bool:
    """Whether the trial forces balance the loads, if need be after `_polish`. If so, they become the state's."""
    system = scratch.least_squares
    greatest = _greatest(problem.through)
    for polished in (False, True):
        worst = _left_over(lever, sources, problem, system, greatest, noise)
        if worst == 0:
            for slot in range(sources):
                state.force[state.order[slot]] = problem.force[slot]
            return True
        if polished or worst > _POLISHABLE or not _polish(lever, sources, problem, system, noise):
            return False
    return False


@inlined
def _left_over(
    lever: Floats1, sources: int, problem: LinearProblem, system: Floats2, greatest: float, noise: float
) -> float:
    """Put what the trial forces leave unbalanced (theory.md, Eq. 23) into the last row of `system`.

    Returns the worst of it over its unknown's own sum of forces; or zero, if all is within the tolerance.
    """
    last = len(lever)
    worst = 0.0
    for a in range(last):
        system[last, a] = problem.load[a]
        for slot in range(sources):
            system[last, a] += problem.balance[slot, a] * problem.force[slot]
        left = abs(system[last, a]) / lever[a]
        if left > _BALANCE_TOLERANCE * greatest + problem.load_noise[a]:
            worst = max(worst, left / (problem.through[a] + noise))
    return worst


@inlined
def _polish(lever: Floats1, sources: int, problem: LinearProblem, system: Floats2, noise: float) -> bool:
    """Scale each trial force by a hair, so that they take up the imbalance in `system` (theory.md, Eq. 34).

    False if that would change a force by more than its tolerance.
    """
    unknowns = len(lever)
    for a in range(unknowns):
        for b in range(a + 1):
            system[a, b] = _REGULAR * (problem.through[a] + noise) * lever[a] ** 2 if a == b else 0.0
            for slot in range(sources):
                system[a, b] += problem.force[slot] * problem.balance[slot, a] * problem.balance[slot, b]
    if not cholesky(system):
        return False
    substitute_back(system, system[unknowns])
    for slot in range(sources):
        share = 0.0
        for a in range(unknowns):
            share += problem.balance[slot, a] * system[unknowns, a]
        if problem.force[slot] > 0 and abs(share) > _FORCE_TOLERANCE:
            return False
        problem.force[slot] *= 1 - share
    return True


@leaf
def imbalance(lever: Floats1, state: State, problem: LinearProblem) -> float:
    """The greatest force that the state leaves over on an unknown, over the greatest sum of forces on one."""
    worst = 0.0
    for a in range(len(lever)):
        left = problem.load[a]
        for slot, i in enumerate(state.order):
            if state.force[i] != 0:
                left += problem.balance[slot, a] * state.force[i]
        worst = max(worst, abs(left) / lever[a])
    return worst / max(_greatest(problem.through), worst, TINY)


@leaf
def _log_iteration(
    log: IterationLog, at: int, state: State, change: float, left: float, travel: float, blend: float
) -> None:
    log.reached[at] = True
    log.force_change[at] = change
    log.imbalance[at] = left
    log.travel[at] = travel
    log.damping[at] = 1 - blend
    for force in state.force:
        log.closed[at] += force > 0
