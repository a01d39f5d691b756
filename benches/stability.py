"""What the stability of a panel branch costs, and its verdicts against time integration of the whole panel."""

import math
import tempfile
from itertools import pairwise
from typing import Any

from running import PANEL_KNEES, jointbench, report

LIGHT_DAMPING = f"{PANEL_KNEES} --set damping.ratios=[{{frequency=24.7,ratio=0.004}},{{frequency=104.31,ratio=0.0015}}]"
MIXED = '--law mixed --set laws.mixed={base="tanh",overrides=[{group="rivets",law="jenkins"}]}'
CASES = {
    "jenkins, 10 N": "--law jenkins --level 10",
    "jenkins, 1 N, light damping": f"--law jenkins --level 1 {LIGHT_DAMPING}",
    "tanh, 0.5 N, light damping": f"--law tanh --level 0.5 --samples 512 {LIGHT_DAMPING}",
    "the same with jenkins rivets": f"{MIXED} --level 0.5 --samples 256 {LIGHT_DAMPING}",
}
# In Hz. Every solution at each is tried.
FREQUENCIES = {
    "jenkins, 10 N": (94.5, 95.5, 100.0),
    "jenkins, 1 N, light damping": (101.5,),
    "tanh, 0.5 N, light damping": (99.5, 101.5),
    "the same with jenkins rivets": (101.5,),
}


def cost() -> None:
    cases = {f"{law}, 10 N": f"--law {law} --level 10" for law in ("tanh", "bilinear", "cubic", "iwan", "bouc-wen")}
    for name, flags in {**CASES, **cases}.items():
        runs = [jointbench(f"frf --mode 3 --stability {flags}") for _ in range(3)]
        branches = [run.result["branches"][0] for run in runs]
        tracing, stability = (min(own[key] for own in branches) for key in ("trace_seconds", "stability_seconds"))
        figures = f"{stability:.2f} s against {tracing:.2f} s: {stability / tracing:.1f} times"
        report(name, f"{figures}, {len(branches[0]['points'])} points, {runs[0].megabytes:.0f} MB")


def nearest_points(branch: Any, frequency: float) -> list[Any]:
    """One for each time that the branch passes the frequency."""
    pairs = pairwise(branch["points"])
    crossings = [
        pair for pair in pairs if (pair[0]["frequency_hz"] < frequency) != (pair[1]["frequency_hz"] < frequency)
    ]
    return [min(pair, key=lambda point: abs(point["frequency_hz"] - frequency)) for pair in crossings]


def verdicts() -> None:
    with tempfile.TemporaryDirectory() as cache:
        for name, flags in CASES.items():
            branch = jointbench(f"frf --mode 3 --stability {flags}", cache=cache).result["branches"][0]
            for point in (point for frequency in FREQUENCIES[name] for point in nearest_points(branch, frequency)):
                start = f"--start branch --frequency {point['frequency_hz']} --amplitude {point['amplitude']}"
                limits = f"--set transient.tolerance=1e-3 --set transient.periods={1000 if point['stable'] else 100}"
                run = jointbench(f"transient --mode 3 {flags} {start} {limits}", cache=cache, may_fail=True).result
                largest = f"{math.hypot(*point['multipliers'][0]):.4f} ± {point['multiplier_errors'][0]:.0e}"
                ended = f"{1e6 * run['first_harmonic'][run['sensor'] - 1]:.1f} µm after {len(run['cycles'])} periods"
                where = f"{name}, {point['frequency_hz']:.2f} Hz, {1e6 * point['amplitude']:.1f} µm"
                report(where, f"{largest}, stable: {point['stable']}; in time it {run['verdict']}, {ended}")
