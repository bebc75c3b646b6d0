"""The loads at 360 positions on a new RV disc, beside those on Table 1's."""

from functools import partial

from harness import best_times, show
from reference.rv_drives import rigid_rv

import trochos
from speed.elastic_speed import solved

BARE = {"friction": None, "housing": None, "carrier": None}
BARE |= {"crank": {"count": 3, "circle_radius": 42, "bore_radius": 21}}


def main():
    whole = trochos.load_case("example:rv-784")
    cases = {
        "Table 1": trochos.load_case("example:li-elastic"),
        "rv-two-cranks": rigid_rv("two cranks"),
        "rv-784 without friction, on rigid supports": whole.replace(BARE),
        "rv-784 without friction": whole.replace({"friction": None}),
        "rv-784": whole,
        "Table 1 with friction": trochos.load_case("example:li-elastic", {"friction.pins": 0.05}),
    }
    times = best_times(*(partial(solved, case, 360, new_disc=True) for case in cases.values()), repeats=4)
    rows = [[name, seconds, seconds / times[0]] for name, seconds in zip(cases, times, strict=True)]
    show("360 positions on new discs", ["", "time (s)", "over Table 1"], rows)
