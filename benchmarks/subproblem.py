"""The optimizer's convex subproblems, from real plans: the banded Newton method, PIQP and OSQP.

For the two QP solvers each hinge gets a slack variable, and fixed variables are taken out. Their
time is that of setting up and solving, at their default tolerances, and not of building matrices.
"""

from __future__ import annotations

import argparse
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import osqp
import piqp
from scipy import sparse
from workload import figure, load, make_parser, milliseconds, percentile, print_table, timed

from moveit_pchekov import _kernel


class Quadratic(NamedTuple):
    """Minimize z' P z / 2 + c' z, with rows @ z >= least and lower <= z <= upper."""

    hessian: sparse.csc_matrix
    slope: np.ndarray
    rows: sparse.csc_matrix
    least: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


class Subproblem:
    """The arguments of one call of `solve_hinges`, for a flattened step."""

    def __init__(self, *arguments: np.ndarray) -> None:
        self.arguments = [array.copy() for array in arguments]
        cost, slope, low, high, first, weights, gradients, shortfall, stiffness = self.arguments
        rows = np.zeros((len(first), *slope.shape))
        hinges = np.arange(len(first))[:, None]
        rows[hinges, first[:, None] + np.arange(4)] = weights[..., None] * gradients[:, None]
        self.rows = sparse.csc_matrix(rows.reshape(len(first), slope.size))
        self.cost = sparse.kron(sparse.csc_matrix(cost), sparse.eye(slope.shape[1]), "csc")
        self.slope, self.low, self.high = slope.ravel(), low.ravel(), high.ravel()
        self.shortfall, self.stiffness, self.free = shortfall, stiffness, self.low < self.high

    def objective(self, step: np.ndarray) -> float:
        """The same measure for every solver's answer."""
        lacking = np.maximum(self.shortfall - self.rows @ step, 0)
        return step @ (self.cost @ step / 2 + self.slope) + self.stiffness @ lacking**2 / 2

    def quadratic(self) -> Quadratic:
        """In the free variables, and then the slacks."""
        free, fixed = self.free, np.where(self.free, 0, self.low)
        unbounded = np.full(len(self.shortfall), np.inf)
        hessian = sparse.block_diag([self.cost[free][:, free], sparse.diags(self.stiffness)])
        return Quadratic(
            sparse.triu(hessian, format="csc"),
            np.append((self.slope + self.cost @ fixed)[free], np.zeros(len(unbounded))),
            sparse.hstack([self.rows[:, free], sparse.eye(len(unbounded))], "csc"),
            self.shortfall - self.rows @ fixed,
            np.append(self.low[free], -unbounded),
            np.append(self.high[free], unbounded),
        )

    def step_of(self, solution: np.ndarray) -> np.ndarray:
        """From a solution of `quadratic`."""
        step = self.low.copy()
        step[self.free] = solution[: self.free.sum()]
        return step.clip(self.low, self.high)


def by_newton(problem: Subproblem) -> tuple[np.ndarray, float]:
    (step, _), _, seconds = timed(_kernel.solve_hinges, *problem.arguments)
    return step.ravel(), seconds


def by_piqp(problem: Subproblem) -> tuple[np.ndarray, float]:
    qp, solver = problem.quadratic(), piqp.SparseSolver()

    def solve() -> None:
        solver.setup(qp.hessian, qp.slope, G=qp.rows, h_l=qp.least, x_l=qp.lower, x_u=qp.upper)
        solver.solve()

    seconds = timed(solve).cpu
    return problem.step_of(solver.result.x), seconds


def by_osqp(problem: Subproblem) -> tuple[np.ndarray, float]:
    qp, solver, free = problem.quadratic(), osqp.OSQP(), problem.free.sum()
    rows = sparse.vstack([qp.rows, sparse.eye(free, len(qp.slope))], "csc")
    lower = np.append(qp.least, qp.lower[:free])
    upper = np.append(np.full(len(qp.least), np.inf), qp.upper[:free])

    def solve() -> np.ndarray:
        solver.setup(qp.hessian, qp.slope, rows, lower, upper, verbose=False)
        return solver.solve(raise_error=False).x

    solution, _, seconds = timed(solve)
    return problem.step_of(solution), seconds


def capture(arguments: argparse.Namespace) -> list[Subproblem]:
    """Those with a hinge, while the problems are planned."""
    planner, tasks = load(arguments)
    problems, solve = [], _kernel.solve_hinges

    def recording(*arrays: np.ndarray) -> tuple[np.ndarray, float]:
        if len(arrays[-1]):
            problems.append(Subproblem(*arrays))
        return solve(*arrays)

    with patch.object(_kernel, "solve_hinges", recording):
        for task in tasks:
            planner.plan(*task.load(), arguments.risk)
    return problems


def main(arguments: argparse.Namespace) -> None:
    problems = capture(arguments)
    solvers = {"banded Newton": by_newton, "PIQP": by_piqp, "OSQP": by_osqp}
    seconds, values = np.zeros((2, len(solvers), len(problems)))
    for j, problem in enumerate(problems):
        for i, solver in enumerate(solvers.values()):
            step, seconds[i, j] = solver(problem)
            values[i, j] = problem.objective(step)
    excess = values - values.min(axis=0)
    gains = [problem.objective(0 * problem.slope) for problem in problems] - values.min(axis=0)
    print(
        f"{len(problems)} subproblems. The median one has"
        f" {percentile(len(problem.slope) for problem in problems):.0f} variables and"
        f" {percentile(len(problem.shortfall) for problem in problems):.0f} hinges, and the best"
        f" step lowers its objective by {percentile(gains):.2g}.\n"
    )
    rows = [
        {
            "solver": name,
            "median CPU": milliseconds(seconds[i]),
            "95th percentile": milliseconds(seconds[i], 95),
            "total, in Newton's": figure(seconds[i].sum() / seconds[0].sum()),
            "objective above the best, median": f"{percentile(excess[i]):.1g}",
            "at worst": f"{excess[i].max():.1g}",
        }
        for i, name in enumerate(solvers)
    ]
    print_table(rows)


if __name__ == "__main__":
    main(make_parser(__doc__).parse_args())
