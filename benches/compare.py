"""Every figure of docs/performance.md: python3 benches/compare.py [SECTION ...]"""

import subprocess
import sys
import tempfile
from collections.abc import Callable

import calculix
import contact
import identification
import stability
import workbench
from running import PANEL_KNEES, RELEASE, ROOT, Run, baseline, jointbench, report


def beside(what: str, ours: float, theirs: float) -> None:
    report(what, f"{ours:.2f} s against {theirs:.1f} s: {theirs / ours:.1f} times")


def study() -> None:
    one, two, theirs = jointbench("frf", repeats=3), jointbench("frf", threads=2, repeats=3), baseline("study 64")
    beside("48 branches, set-up included", one.seconds, theirs.seconds)
    ours = sum(len(branch["points"]) for branch in one.result["branches"])
    report("their points", f"{ours} against {sum(branch['points'] for branch in theirs.result['branches'])}")
    beside("set-up", one.result["branches"][0]["setup_seconds"], theirs.result["setup_seconds"])
    report("two threads against one", f"{one.seconds / two.seconds:.2f} times")
    report("memory, one and two threads", f"{one.megabytes:.0f} and {two.megabytes:.0f} MB")


def modes() -> None:
    for size, repeats in ((12.5, 5), (3.5, 1)):
        ours = jointbench(f"modes --count 5 --fasteners rigid --mesh-size {size}mm", repeats=repeats)
        theirs = baseline(f"modes {size}", repeats)
        beside(f"mesh to five modes, h = {size} mm", ours.seconds, theirs.seconds)
        report("its memory", f"{ours.megabytes:.0f} against {theirs.megabytes:.0f} MB")


def milliseconds_a_point(run: Run) -> float:
    branch = run.result["branches"][0]
    return float(1e3 * branch["trace_seconds"] / len(branch["points"]))


def growth() -> None:
    line = "frf --law jenkins --mode 3 --level 10"
    rows = " ".join(f"--set fasteners.{row}.count={count}" for row, count in enumerate((230, 230, 160, 160)))
    usual = milliseconds_a_point(jointbench(line, repeats=3))
    report("78 fasteners", f"{usual:.1f} ms a point")
    for what, flags in (("ten times the DOFs", "--mesh-size 4.45mm"), ("780 fasteners", rows)):
        run = jointbench(f"{line} {flags}", threads=2)
        cost, setup = milliseconds_a_point(run), run.result["branches"][0]["setup_seconds"]
        figures = f"{cost:.1f} ms a point ({cost / usual:.1f} times), set-up {setup:.0f} s on two threads"
        report(what, f"{figures}, {run.megabytes:.0f} MB")


def laws() -> None:
    cases = {law: f"--law {law}" for law in ("tanh", "jenkins", "iwan", "bouc-wen")}
    for law in ("tanh", "jenkins"):
        cases[f"{law} from its library"] = f"--law {law} --plugin {RELEASE}/libjointbench_law_{law}.so"
    cases["tanh as a formula"] = "--law typed --set laws.typed.force=0.05*k*r+0.95*k*knee*tanh(r/knee)"
    best = dict.fromkeys(cases, float("inf"))
    # In turns, so that a slow spell of the machine falls on all alike.
    for _ in range(10):
        for name, flags in cases.items():
            branch = jointbench(f"frf --mode 3 --level 10 {flags}").result["branches"][0]
            best[name] = min(best[name], branch["trace_seconds"])
    for name, seconds in best.items():
        report(name, f"{seconds:.3f} s a branch: {seconds / best[name.split()[0]]:.2f} times the built-in law")


def damping() -> None:
    ratios = "[{mode=1,ratio=0.02},{mode=2,ratio=0.003},{mode=3,ratio=0.015},{mode=4,ratio=0.002}]"
    lossy = "materials.lossy={modulus=70e9,poisson=0.3,density=2700,loss_factor=0.04}"
    stringers = f"--set {lossy} --set sections.0.material=lossy --set sections.1.material=lossy"
    cases = {
        "Rayleigh": "",
        "modal ratios": f"--set damping.modal={ratios}",
        "a loss factor": "--set damping.ratios= --set damping.loss_factor=0.01",
        "a dashpot": "--set dampers=[{at=[0.375,0.04,0],coefficient=20}]",
        "loss factors by material": f"--set damping.ratios= --set damping.loss_factor=0.002 {stringers}",
        "joints left out": "--set damping.across_joints=false",
        "100 um held": "--control displacement --level 100um",
        "automatic harmonics": "--harmonics auto",
    }
    line = f"frf --law jenkins --mode 3 --sensor 13 --set frf.levels=[10] {PANEL_KNEES}"
    rounds = [{name: jointbench(f"{line} {flags}") for name, flags in cases.items()} for _ in range(7)]
    usual = min(runs["Rayleigh"].seconds for runs in rounds)
    for name in cases:
        seconds = min(runs[name].seconds for runs in rounds)
        branches = [runs[name].result["branches"][0] for runs in rounds]
        tracing = min(branch["trace_seconds"] for branch in branches)
        whole = f"{seconds:.2f} s: {seconds / usual:.2f} times"
        report(name, f"{whole}; {tracing:.2f} s of it for {len(branches[0]['points'])} points")


def transient() -> None:
    line = "transient --law jenkins --mode 3 --level 10 --start branch --method"
    with tempfile.TemporaryDirectory() as cache:
        full, reduced = (jointbench(f"{line} {method}", cache=cache).result for method in ("condensed", "residual"))
    step, quick = full["seconds_per_step"], reduced["seconds_per_step"]
    report("a full-order step", f"{1e3 * step:.2f} ms: {step / full['seconds_per_solve']:.2f} sparse solves")
    gap = abs(reduced["first_harmonic"][full["sensor"] - 1] / full["first_harmonic"][full["sensor"] - 1] - 1)
    report("a reduced step", f"{1e3 * quick:.3f} ms: {step / quick:.0f} times faster, {100 * gap:.2f} % off")


SECTIONS: dict[str, Callable[[], None]] = {
    "study": study,
    "modes": modes,
    "growth": growth,
    "laws": laws,
    "damping": damping,
    "stability": stability.cost,
    "verdicts": stability.verdicts,
    "contact": contact.cost,
    "brake-reuss": contact.against_the_test,
    "identification": identification.run,
    "calculix": calculix.run,
    "transient": transient,
    "workbench": workbench.run,
}


def main() -> None:
    names = sys.argv[1:] or list(SECTIONS)
    if not set(names) <= set(SECTIONS):
        raise SystemExit(f"the sections are {', '.join(SECTIONS)}")
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    for name in names:
        SECTIONS[name]()


if __name__ == "__main__":
    main()
