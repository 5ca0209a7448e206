"""OpenFOAM's side of the comparison: block meshes, the cases' files, and pimpleFoam's results.

The settings are those of its laminar tutorials, with second-order schemes throughout and, like
Rubato, steps that adapt, cells graded towards the walls, and no output but the quantities.
"""
import math
import os
import subprocess
from pathlib import Path

import numpy as np

from bench.measure import children_cpu_seconds

Pairs = list[tuple[int, int]]
Points = list[tuple[float, float]]

COMMON = {
    "system/fvSchemes": """
        ddtSchemes { default backward; } gradSchemes { default Gauss linear; }
        divSchemes { default Gauss linear; } laplacianSchemes { default Gauss linear corrected; }
        interpolationSchemes { default linear; } snGradSchemes { default corrected; }""",
    "constant/turbulenceProperties": "simulationType laminar;",
}
SOLVERS = """solvers {
    p { solver GAMG; smoother DICGaussSeidel; tolerance 1e-6; relTol 0.05; }
    pFinal { $p; relTol 0; }
    U { solver smoothSolver; smoother symGaussSeidel; tolerance 1e-6; relTol 0.1; }
    UFinal { $U; relTol 0; } }"""
CLASSES = {"0/U": "volVectorField", "0/p": "volScalarField"}


def row(*items: object) -> str:
    return f"({' '.join(map(str, items))})"


class Extrusion:
    """A blockMeshDict of quadrilaterals that are drawn out along z."""

    def __init__(self, points: Points, depth: float, layers: int) -> None:
        self.points, self.depth, self.layers = points, depth, layers
        self.blocks: list[str] = []
        self.arcs: list[str] = []
        self.patches: list[str] = []

    def block(self, corners: list[int], across: int, along: int, grading: float = 1) -> None:
        nodes = row(*corners, *(corner + len(self.points) for corner in corners))
        self.blocks.append(f"hex {nodes} {row(across, along, self.layers)} "
                           f"simpleGrading {row(grading, 1, 1)}")

    def arc(self, first: int, second: int, middle: tuple[float, float]) -> None:
        for offset, z in ((0, 0), (len(self.points), self.depth)):
            self.arcs.append(f"arc {first + offset} {second + offset} {row(*middle, z)}")

    def patch(self, name: str, kind: str, faces: list[list[int]]) -> None:
        self.patches.append(f"{name} {{ type {kind}; faces {row(*(row(*f) for f in faces))}; }}")

    def sides(self, name: str, kind: str, edges: Pairs) -> None:
        count = len(self.points)
        self.patch(name, kind, [[a, b, b + count, a + count] for a, b in edges])

    def text(self) -> str:
        vertices = row(*(row(x, y, z) for z in (0, self.depth) for x, y in self.points))
        return (f"vertices {vertices}; blocks {row(*self.blocks)}; edges {row(*self.arcs)}; "
                f"defaultPatch {{ name flat; type empty; }} boundary {row(*self.patches)};")


def around(corners: list[int]) -> Pairs:
    return list(zip(corners, corners[1:] + corners[:1]))


DIAGONALS = ((-1, -1), (1, -1), (1, 1), (-1, 1))
AXES = ((0, -1), (1, 0), (0, 1), (-1, 0))


def cylinder_mesh(n: int) -> str:
    """An O-grid in a square, with `n` cells on a quarter of the cylinder, and eight blocks."""
    grid = [(x, y) for y in (0, 0.1, 0.3, 0.41) for x in (0, 0.1, 0.3, 2.2)]
    reach = 0.05 / math.sqrt(2)
    mesh = Extrusion(grid + [(0.2 + a * reach, 0.2 + b * reach) for a, b in DIAGONALS], 1, 1)
    for j in range(3):
        for i in range(3):
            if (i, j) != (1, 1):
                mesh.block([4 * j + i + offset for offset in (0, 1, 5, 4)], (n // 2, n, 4 * n)[i],
                           (n // 2, n, n // 2)[j], (1, 1, 4.5)[i])
    ring = around([16, 17, 18, 19])
    for (a, b), (c, d), (x, y) in zip(ring, around([5, 6, 10, 9]), AXES):
        mesh.block([a, c, d, b], 2 * n // 3, n, 4)
        mesh.arc(a, b, (0.2 + 0.05 * x, 0.2 + 0.05 * y))
    mesh.sides("inlet", "patch", [(4 * j, 4 * j + 4) for j in range(3)])
    mesh.sides("outlet", "patch", [(4 * j + 3, 4 * j + 7) for j in range(3)])
    mesh.sides("wall", "wall", [(i + j, i + j + 1) for i in range(3) for j in (0, 12)])
    mesh.sides("cylinder", "wall", ring)
    return mesh.text()


def pipe_mesh(n: int, radius: float, length: float) -> str:
    """An O-grid with `n` cells on a quarter of the wall, which are twice as long as they are wide.
    Rubato's cells are curved, so this polygon is given the circle's area."""
    angle = math.pi / 2 / n
    radius *= math.sqrt(angle / math.sin(angle))
    points = [(a * reach * radius, b * reach * radius)
              for reach in (0.38, math.sqrt(0.5)) for a, b in DIAGONALS]
    mesh = Extrusion(points, length, math.ceil(length / (2 * angle * radius)))
    faces = [[0, 1, 2, 3]]
    mesh.block(faces[0], n, n)
    for (a, b), (x, y) in zip(around(faces[0]), AXES):
        faces.append([a, a + 4, b + 4, b])
        mesh.block(faces[-1], n, n, 1 / 3)
        mesh.arc(a + 4, b + 4, (x * radius, y * radius))
        mesh.arc(a, b, (0.44 * x * radius, 0.44 * y * radius))
    mesh.patch("inlet", "patch", faces)
    mesh.patch("outlet", "patch", [[corner + 8 for corner in face] for face in faces])
    mesh.sides("wall", "wall", around([4, 5, 6, 7]))
    return mesh.text()


def table(times: np.ndarray, values: np.ndarray) -> str:
    return f"table {row(*map(row, times, values))}"


def velocity_file(patches: str) -> str:
    return ("dimensions [0 1 -1 0 0 0 0]; internalField uniform (0 0 0); boundaryField { "
            f'"(wall|cylinder)" {{ type noSlip; }} outlet {{ type zeroGradient; }} {patches} }}')


def pressure_file(patches: str) -> str:
    return ("dimensions [0 2 -2 0 0 0 0]; internalField uniform 0; boundaryField { "
            '"(wall|cylinder)" { type zeroGradient; } '
            f"outlet {{ type fixedValue; value uniform 0; }} {patches} }}")


def force_on(patch: str, density: float) -> str:
    return (f'forces {{ type forces; libs ("libforces.so"); patches ({patch}); rho rhoInf; '
            f"rhoInf {density}; CofR (0 0 0); log false; }}")


def settings(end: float, steps: str, outer: int, viscosity: float, results: str) -> dict[str, str]:
    return {**COMMON,
            "system/controlDict": f"""
                startTime 0; startFrom startTime; stopAt endTime; endTime {end}; {steps}
                writeControl adjustableRunTime; writeInterval {end}; writeFormat binary;
                writePrecision 10; timePrecision 10; runTimeModifiable false;
                functions {{ {results} }}""",
            "system/fvSolution": f"{SOLVERS} PIMPLE {{ nOuterCorrectors {outer}; "
                                 f"nCorrectors {2 if outer < 3 else 1}; }}",
            "constant/transportProperties": f"transportModel Newtonian; nu {viscosity};"}


def run(files: dict[str, str], case: Path) -> tuple[int, float]:
    """The cells, and pimpleFoam's CPU time. Meshing is not counted."""
    for name, text in files.items():
        (case / name).parent.mkdir(parents=True, exist_ok=True)
        (case / name).write_text(
            f"FoamFile {{ version 2.0; format ascii; class {CLASSES.get(name, 'dictionary')}; "
            f"object {Path(name).name}; }}\n{text}\n")
    environment = {"WM_PROJECT_DIR": "/usr/share/openfoam", **os.environ}
    meshing = subprocess.check_output(["blockMesh"], cwd=case, env=environment, text=True)
    before = children_cpu_seconds()
    subprocess.check_call(["pimpleFoam"], cwd=case, env=environment, stdout=subprocess.DEVNULL)
    return int(meshing.split("nCells:")[1].split()[0]), children_cpu_seconds() - before


def results(case: Path, name: str) -> np.ndarray:
    """One row for each column of a function object's file."""
    lines = (case / "postProcessing" / name).read_text().splitlines()
    return np.loadtxt([line.replace("(", " ").replace(")", " ") for line in lines]).T
