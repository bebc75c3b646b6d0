"""Manufacturing errors as arrays, with one value for each part."""

import math
from dataclasses import dataclass, replace

import numpy as np

from trochos.geometry.vectors import TWO_PI, Floats, Ints
from trochos.reducer.exceptions import CaseError
from trochos.reducer.schema.case import Case

# Where two lobes meet, their size errors are blended over about this much phase (rad).
_ROOT_BLEND = 0.3

PIN_ERRORS = "pin_radial", "pin_tangential", "pin_radius", "pin_clearance"
LOBE_ERRORS = "lobe_pitch", "lobe_size"
ANGLE_ERRORS = "lobe_pitch", "cam_phase"
_PARTS = {"axis": "RV crank", "gear": "planet", "cam": "RV cam"}


@dataclass(frozen=True)
class PartErrors:
    """The `[errors]` table, in mm and radians. Holes and lobes have one row for each disc.

    In a compound drive, the second ring's pins follow the first's, and each profile has a row of lobes, padded alike.

    Where each step has errors of its own, the step is a further, first axis of every array.
    """

    pin_radial: Floats
    pin_tangential: Floats
    pin_radius: Floats
    pin_clearance: Floats
    hole_radial: Floats
    hole_tangential: Floats
    hole_radius: Floats
    lobe_pitch: Floats
    lobe_size: Floats
    eccentricity: Floats
    cam_throw: Floats
    cam_phase: Floats
    """(disc, crank). These and the next are empty but in an RV drive."""
    axis_radial: Floats
    axis_tangential: Floats
    gear_backlash: Floats

    @classmethod
    def of(cls, case: Case) -> "PartErrors":
        """A case's `[errors]`, with one value for every pin, hole and lobe."""
        if case.is_compound:
            return cls._of_two_rings(*case.tiers)
        cranks = case.crank.count * case.is_rv
        shapes = {
            "pin": (case.ring.pins,),
            "hole": (case.disc.count, case.output.holes if case.output else cranks),
            "lobe": (case.disc.count, case.lobes),
            "cam": (case.disc.count, cranks),
            "axis": (cranks,),
            "gear": (cranks,),
        }
        keys = [key for key in cls.__annotations__ if key != "eccentricity"]
        arrays = {key: _spread(case, key, shapes[key.partition("_")[0]]) for key in keys}
        arrays |= {key: np.radians(arrays[key]) for key in ANGLE_ERRORS}
        return cls(**arrays, eccentricity=np.array(case.errors.eccentricity))

    @classmethod
    def _of_two_rings(cls, first: Case, second: Case) -> "PartErrors":
        try:
            other = cls.of(second)
        except CaseError as error:
            raise CaseError(f"second.{error}") from None
        both, most = (cls.of(first), other), max(first.lobes, second.lobes)
        pins = {key: np.concatenate([getattr(one, key) for one in both]) for key in PIN_ERRORS}
        lobes = {
            key: np.vstack(
                [np.pad(values, ((0, 0), (0, most - values.size))) for values in (getattr(one, key) for one in both)]
            )
            for key in LOBE_ERRORS
        }
        return replace(both[0], **pins, **lobes)

    @classmethod
    def none(cls) -> "PartErrors":
        """No errors: one exact part of each kind, for an assembly whose contact sets ask for none."""
        pins, others = np.zeros(1), np.zeros((1, 1))
        arrays = {key: pins if key in PIN_ERRORS else others for key in cls.__annotations__}
        return cls(**arrays | {"eccentricity": np.zeros(())})

    @property
    def are_none(self) -> bool:
        """Whether these are the errors of one drive, and that is exact."""
        return not self.eccentricity.ndim and not any(map(np.count_nonzero, vars(self).values()))

    def at(self, steps: slice | Ints) -> "PartErrors":
        return (
            PartErrors(**{key: values[steps] for key, values in vars(self).items()}) if self.eccentricity.ndim else self
        )

    def as_one_of_many(self) -> "PartErrors":
        """These errors as a list of one drive: every array gains a first axis of length 1."""
        return PartErrors(**{key: values[np.newaxis] for key, values in vars(self).items()})

    def with_pins_alike(self) -> "PartErrors":
        """Each pin has the mean error of all."""
        return replace(self, **{key: np.full_like(getattr(self, key), getattr(self, key).mean()) for key in PIN_ERRORS})

    def pin_scatter(self) -> float:
        """The most by which a pin's gap can differ from what `with_pins_alike` gives it."""
        errors = np.array([getattr(self, key) for key in PIN_ERRORS])
        return float(np.abs(errors - errors.mean(axis=1, keepdims=True)).sum(axis=0).max())

    def lobe_excess(self, disc: int, lobes: int, t: Floats, lever_arm: Floats) -> Floats:
        """How far the profile stands proud at t, where a clockwise turn moves it out by `lever_arm`.

        Lobe 1 is the first one clockwise from the root at t = 0.
        """
        size, pitch = self.lobe_size[..., disc, :lobes], self.lobe_pitch[..., disc, :lobes]
        if not (size.any() or pitch.any()):
            return np.zeros_like(t)
        position = t * lobes / TWO_PI
        root = np.rint(position).astype(np.int64)
        share = 0.5 + 0.5 * np.tanh((position - root) * TWO_PI / _ROOT_BLEND)

        def of_lobe(values: Floats, lobe: np.ndarray) -> Floats:
            return np.take_along_axis(np.broadcast_to(values, (*t.shape[:-1], lobes)), lobe % lobes, axis=-1)

        blended = share * of_lobe(size, root) + (1 - share) * of_lobe(size, root - 1)
        return np.asarray(blended + of_lobe(pitch, np.floor(position).astype(np.int64)) * lever_arm)


def _spread(case: Case, key: str, shape: tuple[int, ...]) -> Floats:
    given, count, part = getattr(case.errors, key), math.prod(shape), key.partition("_")[0]
    values, part = np.zeros(count), _PARTS.get(part, part)
    if key.startswith("cam") and isinstance(given, tuple) and len(given) == shape[1]:
        given *= shape[0]
    if given and not count:
        raise CaseError(f"errors.{key}: this drive has no {part}s; allowed: 0")
    if isinstance(given, dict):
        for number, value in given.items():
            if not 1 <= int(number) <= count:
                raise CaseError(f"errors.{key}: there is no {part} {number}; allowed: 1 to {count}")
            values[int(number) - 1] = value
    elif isinstance(given, tuple) and len(given) != count:
        raise CaseError(f"errors.{key}: has {len(given)} values; allowed: {count}, one for each {part}")
    else:
        values[:] = given
    return values.reshape(shape)
