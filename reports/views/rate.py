"""A rating."""

from collections.abc import Iterator
from functools import partial

from trochos.design.rating import Rating
from trochos.reducer.stages import stage_prefixes
from trochos.reports.plots import rating as plots
from trochos.reports.tables import Cell, Section, shown
from trochos.reports.view import Block, Plot, View
from trochos.reports.views import common
from trochos.reports.views.answers import few_steps, rated_answer


def view(rating: Rating) -> View:
    case, loads, stresses = rating.case, list[Block](), list[Block]()
    for prefix, stage in zip(stage_prefixes(rating.case), rating.loads, strict=True):
        loads.append(common.worst_contacts(stage["peaks"], prefix))
        stresses += [common.contact_stress(stage["peaks"], prefix), *common.disc_stress(stage["stress"], True, prefix)]
    topics: dict[str, list[Block]] = {
        "Drawing": common.drawings(case),
        "Loads": [*loads, common.member_torques(rating.torques, "with friction")],
        "Stresses": [
            *stresses,
            _shafts(rating),
            Plot("margins", partial(plots.margins, rating)),
            Plot("bending", partial(plots.bending, rating), "Bending moments along each shaft"),
        ],
        "Efficiency and mass": [
            _running(rating),
            _masses(rating),
            Plot("efficiency", partial(plots.efficiency, rating), "Input torque and efficiency over the cycle"),
        ],
    }
    margins = [margin.to_dict() for margin in rating.verdict.margins]
    return View(
        common.title_of(case),
        common.subject_of(case, f"{rating.steps} positions of the cycle"),
        rated_answer(rating.verdict, case, notes=list(_notes(rating))),
        topics,
        rating.warnings,
        f"trochos rate case.toml --steps {rating.steps}",
        {"margins": (list(margins[0]), [list(margin.values()) for margin in margins])},
    )


def _notes(rating: Rating) -> Iterator[str]:
    if rating.torque_capacity:
        scaled = ", with the duty cycle scaled alike" * bool(rating.case.duty.cycle)
        yield f"The capacity is {shown(rating.torque_capacity)} N*m, set by {rating.capacity_limit}{scaled}."
    if rating.least_width:
        yield f"Pressure and disc stress need a disc width of {' and '.join(map(shown, rating.least_width))} mm."
    yield from few_steps(rating.steps)


def _running(rating: Rating) -> Section:
    rows: list[list[Cell]] = [
        ["efficiency", 100 * rating.efficiency, "%"],
        ["back-driven", 100 * rating.back_efficiency, "%, self-locking" if rating.self_locking else "%"],
        ["input torque", rating.input_torque, "N*m"],
    ]
    rows += [[f"lost at the {name}", 100 * share, "% of the input"] for name, share in rating.losses.items()]
    if rating.case.second:
        rows.append(["power through a stage", rating.circulating_power, "times the output's"])
    for name, figures in rating.sliding.items():
        rows += [[f"{name}, sliding speed", figures["speed"], "m/s"], [f"{name}, PV", figures["pv"], "MPa*m/s"]]
    for prefix, stage in zip(stage_prefixes(rating.case), rating.loads, strict=True):
        rows.append([f"{prefix}crank bearing load", stage["bearing_load"], "N"])
    return Section("Running", rows=rows)


def _shafts(rating: Rating) -> Section:
    keys = "bending_moment", "diameter", "least_diameter"
    rows = [
        [name, " and ".join(map(shown, shaft["reactions"])), *(shaft[key] for key in keys)]
        for name, shaft in rating.shafts.items()
    ]
    return Section("Shafts", ["", "reactions (N)", "moment (N*m)", "diameter (mm)", "least (mm)"], rows)


def _masses(rating: Rating) -> Section:
    rows = [(name, part["mass"], part["inertia"]) for name, part in rating.parts.items()]
    notes = [
        f"Unbalance: {shown(one['static'])} kg*mm, and a couple of {shown(one['couple'])} kg*mm^2."
        for one in rating.unbalance
    ]
    header = ["", "mass (kg)", "inertia at the input (kg*mm^2)"]
    return Section("Masses", header, [*rows, ("all", rating.mass, rating.inertia)], notes)
