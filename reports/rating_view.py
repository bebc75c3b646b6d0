"""A rating in words and tables."""

from collections.abc import Iterator

from trochos.design.rating import Rating
from trochos.reports.tables import Cell, Section, shown


def verdict(rating: Rating) -> str:
    torque = f"{abs(rating.case.load.torque):g} N*m"
    if rating.holds is None:
        return "Not judged: the materials have no allowable stresses."
    opening = f"Holds {torque}" if rating.holds else f"Does NOT hold {torque}"
    if rating.capacity is None:
        return f"{opening}."
    partly = (
        "" if all(margin.factor for margin in rating.margins) else " Some parts have no allowable, and are not judged."
    )
    return f"{opening}. The capacity is {shown(rating.capacity[0])} N*m, set by {rating.capacity[1]}.{partly}"


def rating_sections(rating: Rating) -> Iterator[Section]:
    case, flow = rating.case, rating.running.driving
    method = f"Ratio {rating.ratio:+g}; {case.analysis.method} method; required factor {case.duty.safety_factor:g}."
    yield Section(case.name or "Cycloidal reducer", notes=[verdict(rating), method])
    words = {True: "ok", False: "FAILS", None: "not judged"}
    rows: list[list[Cell]] = [
        [one.name, one.value, one.unit, one.factor, words[one.to_dict()["holds"]]] for one in rating.margins
    ]
    widths = [f"Least disc width: {' and '.join(map(shown, rating.least_width))} mm."] if rating.least_width else []
    yield Section("Margins", ["", "value", "", "factor", ""], rows, widths)

    rows = [
        ["efficiency", 100 * rating.efficiency, "%"],
        ["back-driven", 100 * rating.back_efficiency, "%, self-locking" if rating.self_locking else "%"],
        ["input torque", rating.input_torque, "N*m"],
    ]
    rows += [[f"lost at the {name}", 100 * share, "% of the input"] for name, share in flow.losses.items()]
    if len(rating.running.stages) > 1:
        rows.append(["power through a stage", flow.circulating, "times the output's"])
    for name, figures in rating.sliding.items():
        rows += [[f"{name} slide at", figures["speed"], "m/s"], [f"{name} PV", figures["pv"], "MPa*m/s"]]
    for prefix, turn in zip(rating.judge.prefixes, rating.running.turns, strict=True):
        rows.append([f"{prefix}crank bearing load", max(disc.bearing_load.max() for disc in turn.discs), "N"])
    yield Section("Running", rows=rows)
    yield torque_section(flow.torques, "with friction")

    keys = "bending_moment", "diameter", "least_diameter"
    rows = [
        [
            name,
            " and ".join(map(shown, shaft.reactions)),
            *(shaft.to_dict(case.duty.safety_factor)[key] for key in keys),
        ]
        for name, shaft in rating.judge.shafts.items()
    ]
    yield Section("Shafts", ["", "reactions (N)", "moment (N*m)", "diameter (mm)", "least (mm)"], rows)
    rows = [*map(list, rating.masses), ["all", rating.mass, rating.inertia]]  # type: ignore[list-item]
    notes = [
        f"Unbalance: {shown(one.unbalance)} kg*mm, and a couple of {shown(one.couple)} kg*mm^2."
        for one in rating.judge.input_shafts
    ]
    yield Section("Masses", ["", "mass (kg)", "inertia at the input (kg*mm^2)"], rows, notes)


def torque_section(torques: dict[str, float], basis: str) -> Section:
    rows = [[name.replace("_", " of stage "), torque] for name, torque in torques.items()]
    return Section(f"Torque on each member, {basis} (N*m, clockwise)", rows=rows)  # type: ignore[arg-type]
