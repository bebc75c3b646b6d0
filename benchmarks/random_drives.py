"""Seeded random drives that pass every feasibility check, for tests and benchmarks."""

import numpy as np

from trochos import Case, CaseError
from trochos.reducer.feasibility import require_feasible
from trochos.reducer.profile import Profile

DISC_MATERIALS = ("steel", "steel", "aluminium", "pla", "nylon")


def random_drive(seed, method):
    """From a light touch to overload, in steel or plastic, with or without clearances and errors."""
    random = np.random.default_rng(seed)
    while True:
        try:
            case = Case(**_tables(random, method))
            require_feasible(case)
        except CaseError:
            continue
        return case


def _tables(random, method):
    def sometimes(value, chance=0.5):
        return value if random.random() < chance else 0.0

    def spread(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    pins, radius, holes = round(spread(5, 90)), spread(15, 250), int(random.integers(3, 11))
    eccentricity, count = random.uniform(0.3, 0.92) * radius / pins, int(random.choice([1, 1, 1, 2, 2, 3]))
    largest_pin = min(Profile(pins - 1, radius, 0, eccentricity).undercut_radius(), radius * np.sin(np.pi / pins))
    pin_radius = random.uniform(0.3, 0.92) * largest_pin
    root = radius - eccentricity - pin_radius
    bore = random.uniform(0.15, 0.45) * root
    circle = bore + random.uniform(0.42, 0.58) * (root - bore)
    hole = random.uniform(0.5, 0.93) * min(circle - bore, root - circle, circle * np.sin(np.pi / holes))
    clearance, width = spread(1e-3, 0.15) * eccentricity, random.uniform(0.08, 0.3) * radius
    material = str(random.choice(DISC_MATERIALS))
    # The torque at which the textbook's pins would just reach the disc's allowable pressure, roughly.
    usual = (0.05 if material in ("pla", "nylon") else 0.15) * pin_radius * width * eccentricity * pins**2 / 100

    def counterpart():
        return str(random.choice(["steel", "steel", "rigid", material]))

    def errors(parts):
        return (random.normal(0, 0.2 * clearance, parts) * sometimes(1.0, 0.3)).tolist()

    bearing = {"material": counterpart(), "clearance": sometimes(0.3 * clearance)}
    if (kind := random.random()) < 0.7:
        rollers = int(random.integers(5, 25))
        sin = np.sin(np.pi / rollers)
        bearing |= {"rollers": rollers, "roller_radius": random.uniform(0.5, 0.95) * bore * sin / (1 + sin)}
        bearing["first_roller_angle"] = random.uniform(0, 360)
    elif kind < 0.85:
        bearing["stiffness"] = spread(2e4, 2e6)
    return {
        "ring": {
            "pins": pins,
            "circle_radius": radius,
            "pin_radius": pin_radius,
            "material": counterpart(),
            "support": str(random.choice(["groove", "groove", "ends"])),
        },
        "disc": {
            "eccentricity": eccentricity,
            "width": width,
            "bore_radius": bore,
            "count": count,
            "material": material,
        },
        "output": {
            "holes": holes,
            "circle_radius": circle,
            "hole_radius": hole,
            "bush_radius": hole - eccentricity - sometimes(clearance),
            "first_hole_angle": random.uniform(0, 360),
            "material": counterpart(),
            "support": str(random.choice(["rigid", "cantilever", "ends"])),
        },
        "bearing": bearing,
        "modification": {
            "equidistant": sometimes(clearance, 0.6),
            "radial": sometimes(random.uniform(-1, 0.7) * clearance, 0.4),
            "rotation": sometimes(np.degrees(0.3 * clearance / radius), 0.15),
            "deviations": [[0, 0.3 * clearance], [70, 0], [180, clearance]] if sometimes(1, 0.1) else [],
        },
        "errors": {
            **{f"pin_{key}": errors(pins) for key in ("radial", "tangential", "radius")},
            **{f"hole_{key}": errors(count * holes) for key in ("radial", "tangential", "radius")},
            "lobe_size": errors(count * (pins - 1)),
            "lobe_pitch": np.degrees(np.array(errors(count * (pins - 1))) / radius).tolist(),
            "eccentricity": errors(1)[0],
        },
        "load": {
            "torque": random.choice([-1, 1]) * usual * (spread(1e-7, 0.05) if sometimes(1, 0.3) else spread(0.05, 5)),
            "crank_angle": random.uniform(-360, 720),
        },
        "analysis": {"method": method, "plane": str(random.choice(["stress", "strain"]))},
    }
