"""The Brake-Reuss beam: what its analyses cost, and its results beside the test's as the mesh is refined."""

import csv
import math
import os
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from calculix import BEAM
from running import ROOT, jointbench, report

MEASURED_HZ = {1: 80.5, 3: 297.7, 4: 580.7}
# In mm. The first is the example's own.
MESH_SIZES = (4.2, 3.0, 2.2)
# In m/s2, at the first accelerometer.
AMPLITUDES = (1.0, 5.0, 15.0, 28.0)
STIFF = "--set contacts.lap.normal_stiffness=1e14 --set contacts.lap.tangential_stiffness=8.3e13"


def cost() -> None:
    cases = {
        "preload": "preload",
        "backbone": "backbone",
        "quasi-static backbone": "backbone --kind quasi-static",
        "a response at 1 N": "frf --level 1",
        "the same with its stability": "frf --level 1 --stability",
        "backbone at 1e14 N/m3, to 300 knees": f"backbone {STIFF} --set backbone.knees=[0.1,300]",
        **{f"backbone on a mesh of {size} mm": f"backbone --mesh-size {size}mm" for size in MESH_SIZES[1:]},
    }
    for name, line in cases.items():
        command, _, flags = line.partition(" ")
        run = jointbench(f"{command} {BEAM} {flags}", threads=2)
        points = sum(len(branch["points"]) for branch in run.result.get("branches", []))
        report(name, f"{run.seconds:.1f} s, {run.megabytes:.0f} MB, {points} points")


def row(amplitudes: list[float], frequencies: list[float], ratios: list[float]) -> str:
    """The shift from the lowest amplitude's frequency, and the damping ratio."""
    order = np.argsort(amplitudes)
    at = [np.interp(AMPLITUDES, np.array(amplitudes)[order], np.array(own)[order]) for own in (frequencies, ratios)]
    return "; ".join(f"{hz - at[0][0]:+.2f} Hz, {100 * ratio:.3f} %" for hz, ratio in zip(*at, strict=True))


def backbone_row(flags: str, cache: str) -> str:
    branch: Any = jointbench(f"backbone {BEAM} {flags}", threads=2, cache=cache).result["branches"][0]
    frequencies = [point["frequency_hz"] for point in branch["points"]]
    amplitudes = [point["amplitude"] * (math.tau * point["frequency_hz"]) ** 2 for point in branch["points"]]
    return row(amplitudes, frequencies, [point["damping_ratio"] for point in branch["points"]])


def modes_row(flags: str, cache: str) -> str:
    result = jointbench(f"preload {BEAM} {flags}", threads=2, cache=cache).result
    ours = {mode: result["frequencies_hz"][mode - 1] for mode in MEASURED_HZ}
    modes = ", ".join(f"{hz:.2f} Hz ({100 * (hz / MEASURED_HZ[mode] - 1):+.1f} %)" for mode, hz in ours.items())
    return f"{len(result['contacts'])} points; {modes}"


def against_the_test() -> None:
    data = Path(os.environ.get("JOINTBENCH_TEST_DATA", ROOT.parent / "shared/data"))
    measured = data / "brake-reuss/hammer_backbone_accel1.csv"
    if measured.exists():
        rows = list(csv.DictReader(measured.read_text().splitlines()))
        columns = [[float(own[key]) for own in rows] for key in ("amplitude_m_s2", "frequency_hz", "damping_ratio")]
        report(f"measured, at {AMPLITUDES} m/s2", row(*columns))
    with tempfile.TemporaryDirectory() as cache:
        low = "--set backbone.knees=[0.01,3]"
        for size in MESH_SIZES:
            flags = f"--mesh-size {size}mm"
            report(f"{size} mm, modes", modes_row(flags, cache))
            report(f"{size} mm, backbone", backbone_row(f"{flags} {low}", cache))
        report("4.2 mm, quasi-static", backbone_row(f"{low} --kind quasi-static", cache))
        stiffer = "--set contacts.lap.normal_stiffness=2e13 --set contacts.lap.tangential_stiffness=1.66e13"
        for size in MESH_SIZES[::2]:
            flags = f"--mesh-size {size}mm {stiffer}"
            report(f"{size} mm at 2e13 N/m3, modes", modes_row(flags, cache))
            report(f"{size} mm at 2e13 N/m3, backbone", backbone_row(f"{flags} --set backbone.knees=[0.1,15]", cache))
