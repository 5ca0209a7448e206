#!/usr/bin/python3
"""Runs a job spec with FEniCS: an independent check of results, and the peer for timing.

    fenics_peer.py SPEC.json [--newton full|lagged] [--patch JSON] [--steps N] > events.jsonl

`full` assembles and factors at every Newton iteration, as an ordinary FEniCS script does.
`lagged` keeps the factors while they converge and assembles a matrix only to factor it, as a tuned
script does. Both give the same steps.
Needs Debian's python3-dolfin, python3-meshio and python3-scipy. Covers planar and 3D mesh files
with straight edges, velocity, pressure and zero-displacement boundaries and probes; expressions
must be valid C.
"""
import argparse
import json
import os
import resource
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dolfin as df
import meshio
import numpy as np
import scipy.sparse as sp
import ufl
from petsc4py import PETSc

Json = dict[str, Any]
Vector = np.ndarray
Past = list[tuple[float, Vector]]  # times and states, newest first

# meshio's names for the cells and their sides, FEniCS's for the cells, and their dimension.
CELL_TYPES = [("tetra", "triangle", "tetrahedron", 3), ("triangle", "line", "triangle", 2),
              ("triangle6", "line3", "triangle", 2)]
# Of a field's norm. Rubato solves constant steps to a tenth of this.
CONSTANT_STEP_ACCURACY = 1e-6

df.set_log_level(50)
df.parameters["form_compiler"]["cpp_optimize_flags"] = "-O3 -march=native"
phase_seconds: dict[str, float] = defaultdict(float)


@contextmanager
def phase(name: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    phase_seconds[name] += time.perf_counter() - start


def read_mesh(path: Path) -> tuple[df.Mesh, Any, Any, dict[str, int]]:
    """The mesh, its cell and facet markers, and the marker of each physical name."""
    raw = meshio.read(path)
    cells, tags = raw.cells_dict, raw.cell_data_dict["gmsh:physical"]
    kind, side, shape, dimension = next(types for types in CELL_TYPES if types[0] in cells)
    corners = cells[kind][:, :dimension + 1]
    vertices = np.unique(corners)
    mesh, editor = df.Mesh(), df.MeshEditor()
    editor.open(mesh, shape, dimension, dimension)
    editor.init_vertices(len(vertices))
    editor.init_cells(len(corners))
    for i, point in enumerate(raw.points[vertices]):
        editor.add_vertex(i, point[:dimension])
    for i, cell in enumerate(np.searchsorted(vertices, corners)):
        editor.add_cell(i, cell)
    editor.close()
    regions = df.MeshFunction("size_t", mesh, dimension, 0)
    regions.array()[:] = tags[kind]
    facets = df.MeshFunction("size_t", mesh, dimension - 1, 0)
    ends = np.searchsorted(vertices, cells[side][:, :dimension]).tolist()
    marked = dict(zip(map(frozenset, ends), tags[side]))
    for facet in df.facets(mesh):
        facets[facet] = marked.get(frozenset(facet.entities(0).tolist()), 0)
    return mesh, regions, facets, {name: int(v[0]) for name, v in raw.field_data.items()}


def csr(form: ufl.Form) -> sp.csr_matrix:
    matrix = df.as_backend_type(df.assemble(form, keep_diagonal=True)).mat()
    return sp.csr_matrix(matrix.getValuesCSR()[::-1], shape=matrix.size)


class Problem:
    """R(xi0 U + history, U) = 0, restricted to the unknowns that no boundary fixes."""

    def __init__(self, spec: Json, folder: Path) -> None:
        mesh, regions, facets, tag = read_mesh(folder / spec["mesh"]["file"])
        fluid, solid = spec["fluid"], spec.get("solid")
        cell, self.dimension = mesh.ufl_cell(), mesh.geometry().dim()
        p2, p1 = df.VectorElement("P", cell, 2), df.FiniteElement("P", cell, 1)
        self.names = ["velocity", "pressure"] + ["displacement"] * bool(solid)
        W = df.FunctionSpace(mesh, df.MixedElement([p2, p1] + [p2] * bool(solid)))
        self.U, self.history = df.Function(W), df.Function(W)
        self.xi0, self.t = df.Constant(1), df.Constant(0)
        dx = df.Measure("dx", mesh, subdomain_data=regions, metadata={"quadrature_degree": 5})
        ds = df.Measure("ds", mesh, subdomain_data=facets, metadata={"quadrature_degree": 5})
        dxf = dx(tag[fluid["region"]])
        now, past = df.split(self.U), df.split(self.history)
        test, trial = df.TestFunctions(W), df.TrialFunctions(W)
        rate = [self.xi0 * a + b for a, b in zip(now, past)]
        (u, p), (v, q), eye = now[:2], test[:2], df.Identity(self.dimension)
        rho, nu = df.Constant(fluid["density"]), df.Constant(fluid["kinematic_viscosity"])

        F = eye + df.grad(now[2]) if solid else eye
        J, F_inv = (df.det(F), df.inv(F)) if solid else (1, eye)
        L = df.grad(u) * F_inv
        symmetric = fluid.get("stress", "symmetric" if solid else "gradient") == "symmetric"
        sigma = rho * nu * (L + L.T if symmetric else L) - p * eye
        R = J * rho * df.dot(rate[0] + L * (u - rate[2] if solid else u), v) * dxf
        R += J * df.inner(sigma * F_inv.T, df.grad(v)) * dxf - J * df.tr(L) * q * dxf
        masses = [df.inner(trial[0], v) * dx, trial[1] * q * dxf]
        self.extension = sp.csr_matrix((W.dim(), W.dim()))
        fixed = np.zeros(W.dim(), bool)
        if solid:
            dxs, d, e = dx(tag[solid["region"]]), now[2], test[2]
            linear = solid["model"] == "linear"
            strain = df.sym(df.grad(d)) if linear else (F.T * F - eye) / 2
            lame, mu = df.Constant(solid["lambda"]), df.Constant(solid["mu"])
            S = lame * df.tr(strain) * eye + 2 * mu * strain
            R += df.Constant(solid["density"]) * df.dot(rate[0], v) * dxs
            R += df.inner(S if linear else F * S, df.grad(v)) * dxs + df.dot(rate[2] - u, e) * dxs
            masses.append(df.inner(trial[2], e) * dx)
            # The mesh follows the solid and never pushes back: no extension row on the interface.
            in_solid = csr(df.inner(trial[2], e) * dxs).diagonal() != 0
            laplacian = csr(df.inner(df.grad(trial[2]), df.grad(e)) * dxf)
            self.extension = sp.diags(1.0 * ~in_solid) @ laplacian
        self.masses = [csr(m) for m in masses]
        for mass in self.masses:
            mass.eliminate_zeros()
        fixed |= sum(m.diagonal() for m in self.masses) == 0  # pressure inside the solid

        self.moving = []
        for name, condition in spec["boundaries"].items():
            if "pressure" in condition:
                pressure = self.expression(condition["pressure"])
                R += pressure * df.dot(df.FacetNormal(mesh), v) * ds(tag[name])
            for k, value in enumerate(condition.get("velocity", condition.get("displacement", []))):
                data = self.expression(value) if isinstance(value, str) else df.Constant(value)
                self.moving.append(df.DirichletBC(W.sub(0).sub(k), data, facets, tag[name]))
            if solid:
                held = df.DirichletBC(W.sub(2), (0,) * self.dimension, facets, tag[name])
                fixed[list(held.get_boundary_values())] = True
        self.unknowns = int(sum(np.count_nonzero(m.diagonal()) for m in self.masses))
        for bc in self.moving:
            fixed[list(bc.get_boundary_values())] = True
        self.free = np.flatnonzero(~fixed)
        # Powers of the change in xi0 by which rows and columns of kept factors are rescaled.
        is_velocity, is_pressure = (m.diagonal() != 0 for m in self.masses[:2])
        self.row_power = (1.0 * ~is_pressure + (in_solid if solid else 0))[self.free]
        self.column_power = 1.0 * ~is_velocity[self.free]
        self.R, self.J = df.Form(R), df.Form(df.derivative(R, self.U))
        self.direction = df.Function(W)
        self.linearised = df.Form(R + df.derivative(R, self.U, self.direction))
        self.matrix = df.PETScMatrix()

    def expression(self, value: str | float) -> df.Expression:
        z = "x[2]" if self.dimension == 3 else 0
        code = f"[&](double x, double y, double z) {{ return 1.0*({value}); }}(x[0], x[1], {z})"
        return df.Expression(code, t=self.t, degree=2)

    def impose(self, t: float, x: Vector) -> None:
        self.t.assign(t)
        for bc in self.moving:
            values = bc.get_boundary_values()
            x[list(values)] = list(values.values())

    @phase("residual")
    def residual(self, x: Vector) -> Vector:
        self.U.vector().set_local(x)
        return (df.assemble(self.R).get_local() + self.extension @ x)[self.free]

    @phase("residual")
    def linear_residual(self, x0: Vector, x: Vector) -> Vector:
        """R(x0) + J(x0) (x - x0), with no matrix."""
        self.U.vector().set_local(x0)
        self.direction.vector().set_local(x - x0)
        return (df.assemble(self.linearised).get_local() + self.extension @ x)[self.free]

    @phase("factor")
    def jacobian(self) -> PETSc.Mat:
        df.assemble(self.J, tensor=self.matrix)
        rows = self.matrix.mat().getValuesCSR()[::-1]
        full = sp.csr_matrix(rows, shape=self.extension.shape) + self.extension
        a = full[self.free][:, self.free].tocsr()
        a.sort_indices()
        return PETSc.Mat().createAIJ(a.shape, csr=(a.indptr, a.indices, a.data))

    def norms(self, x: Vector) -> list[float]:
        return [float(np.sqrt(x @ (m @ x))) for m in self.masses]

    @phase("output")
    def probe(self, x: Vector, monitor: Json) -> float | list[float]:
        self.U.vector().set_local(x)
        return np.array(self.U.sub(self.names.index(monitor["probe"]))(*monitor["at"])).tolist()


class Newton:
    def __init__(self, problem: Problem, lagged: bool, tolerance: float, relative: float) -> None:
        self.problem, self.lagged = problem, lagged
        self.tolerance, self.relative = tolerance, relative
        self.lu, self.stale, self.xi0, self.factorizations, self.solves = None, True, 1.0, 0, 0

    @phase("factor")
    def factor(self, matrix: PETSc.Mat) -> None:
        if self.lu:
            self.lu.destroy()
        self.lu = PETSc.PC().create()
        self.lu.setOperators(matrix)
        self.lu.setType("lu")
        self.lu.setFactorSolverType("mumps")
        self.lu.setUp()
        self.stale, self.xi0 = False, float(self.problem.xi0)
        self.factorizations += 1

    @phase("solve")
    def back_substitute(self, r: Vector) -> Vector:
        """Minus the inverse Jacobian on r, rescaled for the change of xi0 since it was factored."""
        problem = self.problem
        change = float(problem.xi0) / self.xi0
        b = PETSc.Vec().createWithArray(r / change**problem.row_power)
        y = b.duplicate()
        self.lu.apply(b, y)
        self.solves += 1
        step = np.zeros(problem.extension.shape[0])
        step[problem.free] = -y.array * change**problem.column_power
        return step

    def iterate(self, x: Vector, residual: Callable[[Vector], Vector],
                jacobian: Callable[[], PETSc.Mat]) -> Vector:
        """Newton; with kept factors, Anderson acceleration of it."""
        images, steps = [], []
        sizes = self.problem.norms(x) if self.relative else 0
        allowed = np.maximum(self.tolerance, self.relative * np.array(sizes))
        for _ in range(60):
            r = residual(x)
            if not self.lagged or self.stale or len(steps) == 8:
                self.factor(jacobian())
                images, steps = [], []
            step = self.back_substitute(r)
            x = x + step
            if np.all(self.problem.norms(step) < allowed):
                self.stale = len(steps) >= 5
                return x
            images.append(x)
            steps.append(step)
            if len(steps) > 1:
                weights = np.linalg.lstsq(np.diff(steps, axis=0).T, step, rcond=None)[0]
                x = x - weights @ np.diff(images, axis=0)
        raise RuntimeError("Newton did not converge")

    def solve(self, guess: Vector) -> Vector:
        return self.iterate(guess, self.problem.residual, self.problem.jacobian)

    def correct_once(self, x0: Vector) -> Vector:
        """x0 plus one exact Newton step."""
        problem = self.problem
        if self.lagged:
            return self.iterate(x0, lambda x: problem.linear_residual(x0, x), problem.jacobian)
        r = problem.residual(x0)
        self.factor(problem.jacobian())
        return x0 + self.back_substitute(r)


def lagrange_slopes(times: list[float]) -> list[float]:
    """BDF weights: the derivative at times[0] of each Lagrange polynomial on `times`."""
    gaps = times[0] - np.array(times[1:])
    rest = [-np.prod([g / (g - gj) for g in gaps if g != gj]) / gj for gj in gaps]
    return [np.sum(1 / gaps)] + rest


def extrapolate(past: Past, t: float) -> Vector:
    return sum(np.prod([(t - s) / (tj - s) for s, _ in past if s != tj]) * x for tj, x in past)


def use_bdf(problem: Problem, past: Past, t: float) -> None:
    xi = lagrange_slopes([t] + [s for s, _ in past])
    problem.xi0.assign(xi[0])
    problem.history.vector().set_local(sum(w * x for w, (_, x) in zip(xi[1:], past)))


def next_dt(o: Json, dt: float, estimate: float) -> float:
    wanted = o["kappa_safety"] * (o["tolerance"] / max(estimate, 1e-300)) ** (1 / 3)
    kappa = np.clip(wanted, o["kappa_min"], o["kappa_max"])
    return (1 - o["alpha"]) * dt + o["alpha"] * float(np.clip(kappa * dt, o["dt_min"], o["dt_max"]))


def integrate(problem: Problem, newton: Newton, spec: Json) -> Iterator[Json]:
    o = {"kappa_min": 0.1, "kappa_max": 1.5, "kappa_safety": 0.9, "alpha": 0.7, "max_attempts": 5,
         **spec["time"]}
    constant = "dt" in o
    past, dt = [(0.0, np.zeros(problem.extension.shape[0]))], o["dt"] if constant else o["dt_min"]
    step, attempt = 1, 1
    while past[0][0] < o["end"]:
        left = o["end"] - past[0][0]
        dt = left if left < dt * (1 + 1e-6) else left / 2 if left < 2 * dt and not constant else dt
        t = o["end"] if dt == left else past[0][0] + dt
        guess = extrapolate(past, t)
        problem.impose(t, guess)
        use_bdf(problem, past[:2], t)
        x = newton.solve(guess)
        event = {"type": "step", "step": step, "attempt": attempt, "t": t, "dt": dt,
                 "accepted": True, "estimate": None}
        if step > 2 and not constant:
            use_bdf(problem, past[:3], t)
            better = newton.solve(x) if o.get("estimator") == "implicit" else newton.correct_once(x)
            errors = problem.norms(better - x)
            estimate = max(errors)
            accepted = (estimate < o["tolerance"] or attempt == o["max_attempts"]
                        or dt <= o["dt_min"] * (1 + 1e-6))
            event.update(estimate=estimate, errors=dict(zip(problem.names, errors)),
                         accepted=accepted)
            dt = next_dt(o, dt, estimate)
        if event["accepted"]:
            event["norms"] = dict(zip(problem.names, problem.norms(x)))
            event["monitors"] = {name: problem.probe(x, monitor)
                                 for name, monitor in spec.get("monitors", {}).items()}
            past, step, attempt = [(t, x)] + past[:2], step + 1, 1
        else:
            attempt += 1
        yield event


def merge(base: Any, patch: Any) -> Any:
    if not isinstance(patch, dict) or not isinstance(base, dict):
        return patch
    return {**base, **{key: merge(base.get(key), value) for key, value in patch.items()}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("spec", type=Path)
    parser.add_argument("--newton", choices=["full", "lagged"], default="lagged")
    parser.add_argument("--newton-tolerance", type=float, default=1e-5,
                        help="L2 size of the last update")
    parser.add_argument("--patch", type=json.loads, default={})
    parser.add_argument("--steps", type=int, help="stop after this many accepted steps")
    args = parser.parse_args()
    spec = merge(json.loads(args.spec.read_text()), args.patch)
    out = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # the form compiler prints to stdout
    problem = Problem(spec, args.spec.parent)
    newton = Newton(problem, args.newton == "lagged", args.newton_tolerance,
                    CONSTANT_STEP_ACCURACY * ("dt" in spec["time"]))
    start, cpu_start, steps, rejected = time.perf_counter(), time.process_time(), 0, 0
    for event in integrate(problem, newton, spec):
        print(json.dumps(event), file=out, flush=True)
        PETSc.garbage_cleanup()  # petsc4py would keep every dropped matrix until the end
        steps, rejected = steps + event["accepted"], rejected + (not event["accepted"])
        if steps == args.steps:
            break
    summary = {"type": "summary", "unknowns": problem.unknowns, "steps": steps,
               "rejected": rejected, "factorizations": newton.factorizations,
               "solves": newton.solves, "wall_seconds": time.perf_counter() - start,
               "cpu_seconds": time.process_time() - cpu_start, "phase_seconds": phase_seconds,
               "peak_memory_bytes": 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss}
    print(json.dumps(summary), file=out, flush=True)


if __name__ == "__main__":
    main()
