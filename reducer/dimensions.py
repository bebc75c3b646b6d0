"""Sizes that follow from a case: of the profile, and of the parts around the discs."""

from dataclasses import dataclass

from trochos.reducer.case import Case


@dataclass(frozen=True)
class Build:
    """The parts that the contact analysis takes as rigid. z runs along the axis, from the first disc's near face.

    The carrier's plate lies before the first disc, at negative z, with a second plate behind the last disc if the
    shafts are held at both ends.
    """

    housing_radius: float
    input_shaft_radius: float
    output_shaft_radius: float
    """Of the shaft that leaves the carrier."""
    carrier_radius: float
    carrier_thickness: float
    disc_starts: tuple[float, ...]
    stack_length: float

    @classmethod
    def of(cls, case: Case) -> "Build":
        ring, disc, output = case.ring, case.disc, case.output
        starts = tuple(index * (disc.width + disc.spacing) for index in range(disc.count))
        return cls(
            housing_radius=ring.housing_radius or 1.08 * ring.circle_radius + ring.pin_radius,
            input_shaft_radius=case.crank.shaft_radius or 0.7 * max(case.crank_pin_radius - disc.eccentricity, 0.0),
            output_shaft_radius=output.circle_radius / 2,
            carrier_radius=output.circle_radius + output.hole_radius,
            carrier_thickness=max(disc.width / 2, case.bush_radius),
            disc_starts=starts,
            stack_length=starts[-1] + disc.width,
        )
