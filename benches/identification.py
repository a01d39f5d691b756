"""Tests and fits: a long record, the Brake-Reuss beam's hammer test, and a law recovered on the panel."""

import os
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io

from running import ROOT, jointbench, report

SAMPLES = 10_000_000
# What the panel's synthetic ring-downs are made with. The fit starts from the session's own values.
TRUTH = {"retained": 0.2, "knees.force": 1.5, "damping_ratio_3": 0.0075}
MADE_WITH = "--law jenkins --set laws.jenkins.parameters.retained=0.2 --set knees.force=1.5"
PANEL_TESTS = """
[[tests]]
file = "3.record.csv"

[[tests]]
file = "1.record.csv"
predict = true
"""


def errors(fit: Any) -> str:
    return f"{fit['rms_frequency_error_hz']:.3f} Hz and {fit['rms_damping_error_percent']:.1f} % RMS"


def long_record(folder: Path) -> None:
    time = np.arange(SAMPLES) / 51_200
    motion = np.exp(-0.03 * time) * np.sin(160 * np.pi * time) + 1e-3 * np.random.default_rng(0).normal(size=SAMPLES)
    with (folder / "long.csv").open("w") as table:
        table.write("time (s),tip (g)\n")
        table.writelines(f"{instant:.7f},{value:.6g}\n" for instant, value in zip(time, motion, strict=True))
    np.savez(folder / "long.npz", time_s=time, tip_g=motion)
    scipy.io.savemat(folder / "long.mat", {"time_s": time, "tip_g": motion}, do_compression=True)
    for name in ("long.csv", "long.npz", "long.mat"):
        run = jointbench(f"extract {folder / name} --band 70,90", threads=2)
        report(f"ten million samples, {name}", f"{run.seconds:.1f} s, {run.megabytes:.0f} MB")


def hammer_test(folder: Path) -> None:
    def backbone(line: str) -> Any:
        points = jointbench(f"extract {folder}/{line}").result["backbones"][0]["points"]
        return np.array([[point[key] for key in ("amplitude", "frequency_hz", "damping_ratio")] for point in points]).T

    found, reference = backbone("hammer_ringdown.csv --band 70,90"), backbone("hammer_backbone_accel1.csv")
    hertz, ratios = (np.interp(reference[0], found[0], found[row]) for row in (1, 2))
    gaps = f"{np.abs(hertz - reference[1]).max():.3f} Hz, {100 * np.abs(ratios / reference[2] - 1).max():.1f} %"
    report("against the reference, at most", f"{gaps}; from {found[0][0]:.2f} to {found[0][-1]:.1f} m/s2")
    for laws in ("--law iwan", ""):
        run = jointbench(f"identify --modal {folder}/hammer_ringdown.csv --band 70,90 {laws}", threads=2)
        ranking = "; ".join(f"{fit['law']} {errors(fit)}" for fit in run.result["fits"])
        report(f"oscillator {laws}", f"{run.seconds:.1f} s: {ranking}")


def panel(folder: Path) -> None:
    for mode in (1, 3):
        jointbench(
            f"transient {MADE_WITH} --load ring-down --mode {mode} --level 30 --export {folder}/{mode}.record.csv"
        )
    session = folder / "panel.toml"
    session.write_text((ROOT / "sessions/wingbox.toml").read_text() + PANEL_TESTS)
    for fitted in ("law,knees,damping", "law,knees,damping,stiffness"):
        run = jointbench(f"identify {session} --law jenkins --fit {fitted}", threads=2)
        values = run.result["parameters"]
        misses = ", ".join(f"{name} {100 * (values[name] / value - 1):+.1f} %" for name, value in TRUTH.items())
        report(f"the panel, {fitted}", f"{run.seconds:.1f} s: {misses}; {values}")
        report("its modes", "; ".join(f"mode {test['mode']}, {errors(test)}" for test in run.result["tests"]))


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        long_record(Path(folder))
        panel(Path(folder))
    if data := os.environ.get("JOINTBENCH_TEST_DATA"):
        hammer_test(Path(data) / "brake-reuss")
