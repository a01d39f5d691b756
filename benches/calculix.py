"""The preloaded pressure of the Brake-Reuss beam against CalculiX (`ccx`), on the same bricks."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from running import ROOT, jointbench, report

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

BEAM = ROOT / "sessions/brake-reuss.toml"
# CalculiX gets the washers' pressure and no shanks, so ours are made limp. Their holes then lie
# within the square ones of the mesh.
LIMP_BOLTS = "--set bolts.0.modulus=1e6 --set bolts.0.diameter=7mm --set bolts.0.hole_diameter=7mm"
BOLTS = [(x, 0.0127) for x in (0.33, 0.36, 0.39)]
WASHER_RADIUS = 0.01746 / 2
PRELOAD = 12e3
FRICTION = 0.6
INTERFACE = 0.00635
TOP = 0.0127
# Of a brick whose first four nodes are its lower face: CalculiX's name of that face and of the upper one.
FACES = {"S1": slice(0, 4), "S2": slice(4, 8)}
SAMPLES = 200


def mesh(flags: str, folder: Path) -> tuple[Array, Indices]:
    path = folder / "beam.vtk"
    jointbench(f"modes {BEAM} {flags} --count 1 --export {path}")
    text = path.read_text()
    nodes = np.array(text.split("double\n", 1)[1].split("CELLS")[0].split(), dtype=float).reshape(-1, 3)
    cells = [line.split() for line in text.split("CELLS")[1].split("CELL_TYPES")[0].splitlines()[1:]]
    return nodes, np.array([cell[1:] for cell in cells if cell[0] == "8"], dtype=int)


def bricks_at(nodes: Array, bricks: Indices, face: str, height: float, span: tuple[float, float]) -> Indices:
    """Those whose `face` lies at this height, within a span of x."""
    corners = nodes[bricks[:, FACES[face]]]
    middle = corners[:, :, 0].mean(axis=1)
    return np.flatnonzero(np.isclose(corners[:, :, 2], height).all(axis=1) & (span[0] < middle) & (middle < span[1]))


def washer_loads(nodes: Array, faces: Indices, centre: tuple[float, float]) -> Array:
    """The consistent loads of an even pressure under one washer, by the midpoint rule."""
    u, v = (grid.ravel() for grid in np.meshgrid(*[(np.arange(SAMPLES) + 0.5) / SAMPLES] * 2))
    shapes = np.stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v], axis=1)
    loads = np.zeros(len(nodes))
    for face in faces:
        corners = nodes[face, :2]
        if np.linalg.norm(corners - centre, axis=1).min() < 2 * WASHER_RADIUS:
            is_under = np.linalg.norm(shapes @ corners - centre, axis=1) < WASHER_RADIUS
            loads[face] += np.ptp(corners, axis=0).prod() * shapes[is_under].sum(axis=0)
    return PRELOAD * loads / loads.sum()


def deck(nodes: Array, bricks: Indices, stiffness: float) -> str:
    """The lower half of the lap is the slave, as it is for jointbench."""
    lines = ["*NODE", *(f"{i + 1},{x:.9g},{y:.9g},{z:.9g}" for i, (x, y, z) in enumerate(nodes))]
    lines.append("*ELEMENT,TYPE=C3D8I,ELSET=BEAM")
    lines += [",".join(map(str, [i + 1, *(brick + 1)])) for i, brick in enumerate(bricks)]
    for name, face, span in (("LOWER", "S2", (0.2995, 0.4195)), ("UPPER", "S1", (0.3005, 0.4205))):
        lines.append(f"*SURFACE,NAME={name}")
        lines += [f"{brick + 1},{face}" for brick in bricks_at(nodes, bricks, face, INTERFACE, span)]
    lines += ["*MATERIAL,NAME=STEEL", "*ELASTIC", "192.3e9,0.29", "*SOLID SECTION,ELSET=BEAM,MATERIAL=STEEL"]
    lines += ["*SURFACE INTERACTION,NAME=LAP", "*SURFACE BEHAVIOR,PRESSURE-OVERCLOSURE=LINEAR", f"{stiffness:g},1."]
    lines += ["*FRICTION", f"{FRICTION},{0.83 * stiffness:g}"]
    lines += ["*CONTACT PAIR,INTERACTION=LAP,TYPE=NODE TO SURFACE", "LOWER,UPPER", "*BOUNDARY"]
    # Just enough to hold a free body.
    for corner, first in (((0, 0, 0), 1), ((0.2995, 0, 0), 2), ((0, 0.0254, 0), 3)):
        lines.append(f"{np.linalg.norm(nodes - corner, axis=1).argmin() + 1},{first},3")
    loads = np.zeros(len(nodes))
    for face, height, sign in (("S1", 0.0, 1), ("S2", TOP, -1)):
        faces = bricks[bricks_at(nodes, bricks, face, height, (0.3, 0.42))][:, FACES[face]]
        loads += sign * sum(washer_loads(nodes, faces, centre) for centre in BOLTS)
    lines += ["*STEP", "*STATIC", "0.25,1.", "*CLOAD", *(f"{i + 1},3,{loads[i]:.9g}" for i in np.flatnonzero(loads))]
    return "\n".join([*lines, "*CONTACT PRINT", "CSTR", "*END STEP", ""])


def pressures(text: str, count: int, folder: Path) -> Array:
    """At each node; CalculiX lists only those of the slave that are near the master."""
    (folder / "beam.inp").write_text(text)
    subprocess.run(["ccx", "beam"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    last = (folder / "beam.dat").read_text().rsplit("contact stress", 1)[1]
    values = np.zeros(count)
    for node, pressure in re.findall(r"^ +(\d+) +(\S+E\S+)", last, re.MULTILINE):
        values[int(node) - 1] = float(pressure)
    return values


def run() -> None:
    if not shutil.which("ccx"):
        report("CalculiX", "not installed")
        return
    for stiffness in (2.32e12, 1e14):
        contact = "--set contacts.lap"
        flags = f"{LIMP_BOLTS} {contact}.normal_stiffness={stiffness} {contact}.tangential_stiffness={0.83 * stiffness}"
        ours = jointbench(f"preload {BEAM} {flags}").result
        with tempfile.TemporaryDirectory() as name:
            nodes, bricks = mesh(flags, Path(name))
            theirs = pressures(deck(nodes, bricks, stiffness), len(nodes), Path(name))
        slaves = np.unique(bricks[bricks_at(nodes, bricks, "S2", INTERFACE, (0.2995, 0.4195))][:, FACES["S2"]])
        points = ours["contacts"]
        nearest = [slaves[np.linalg.norm(nodes[slaves] - point["position"], axis=1).argmin()] for point in points]
        own = np.array([point["pressure"] for point in points])
        other = theirs[nearest]
        misses = 100 * np.abs(own - other) / other.max()
        report(
            f"pressure at {stiffness:g} N/m3",
            f"greatest {own.max() / 1e6:.2f} against {other.max() / 1e6:.2f} MPa; "
            f"off by {np.sqrt(np.mean(misses**2)):.2f} % of that RMS and {misses.max():.2f} % at most; "
            f"{np.sum(own > 0)} against {np.sum(other > 1e-6 * other.max())} of {len(own)} closed; "
            f"equilibrium to {ours['equilibrium_error']:.0e}",
        )
