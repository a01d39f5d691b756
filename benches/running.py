"""Runs jointbench or the baseline once, and measures it."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
RELEASE = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release"
PROGRAM = str(RELEASE / "jointbench")
# For cases that change the damping, on which the derived knees depend.
PANEL_KNEES = " ".join(
    f"--set joints.{group}.{knee}"
    for group in ("bolts", "rivets")
    for knee in ("slip_knee=16.4615nm", "rotation_knee=8.09455urad")
)


@dataclass
class Run:
    seconds: float
    megabytes: float
    result: Any


def measure(command: list[str], environment: dict[str, str], may_fail: bool = False) -> Run:
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment) as child:
        assert child.stdout is not None
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status != 0 and not (may_fail and output):
        raise SystemExit(f"failed: {' '.join(command)}")
    return Run(time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e6, json.loads(output))


def jointbench(line: str, threads: int = 1, repeats: int = 1, cache: str | None = None, may_fail: bool = False) -> Run:
    """The quickest of several runs, as a whole process. Without `cache` the cache is off."""
    command = [PROGRAM, *line.split(), "--json", f"--threads={threads}", *([] if cache else ["--no-cache"])]
    environment = {**os.environ, "JOINTBENCH_CACHE": cache or ""}
    return min((measure(command, environment, may_fail) for _ in range(repeats)), key=lambda run: run.seconds)


def baseline(line: str, repeats: int = 1) -> Run:
    """On one thread and OpenBLAS's own choice of kernel, and without the time that imports take."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
    command = [sys.executable, "-B", str(ROOT / "benches/baseline/peaks.py"), *line.split()]
    runs = [measure(command, {**environment, "OPENBLAS_NUM_THREADS": "1"}) for _ in range(repeats)]
    best = min(runs, key=lambda run: run.result["seconds"])
    return Run(best.result["seconds"], best.megabytes, best.result)


def report(what: str, figures: str) -> None:
    print(f"| {what} | {figures} |", flush=True)
