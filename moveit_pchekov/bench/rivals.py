"""The sampling-based planners that the paper compares with, on our collision checks."""

from __future__ import annotations

import time
from typing import Any

import numpy as np
from ompl import base, geometric, util

from ..collision.world import World
from ..model.arrays import Array
from ..model.problem import Problem
from ..nominal.spline import length
from .lazy_prm import lazy_prm

RIVALS = ("RRT", "LazyPRM", "RRT*", "PRM*")
_QUERY_SHARE = 0.2
"""Of its time, what PRM* may take for its queries once the roadmap is grown."""


def find_path(
    name: str, problem: Problem, world: World, goals: Array, seconds: float
) -> Array | None:
    """Corners from the start to one of the goals (k, n), if found within that much CPU time."""
    end = time.thread_time() + seconds

    def is_late() -> bool:
        return time.thread_time() > end

    if name == "LazyPRM":
        return lazy_prm(problem, world, goals, is_late)
    util.setLogLevel(util.LOG_NONE)
    space = _Space(problem, world)
    kind = {"RRT": geometric.RRT, "RRT*": geometric.RRTstar, "PRM*": geometric.PRMstar}[name]
    planner, definition = kind(space.information), space.define(goals)
    planner.setProblemDefinition(definition)
    planner.setup()
    if name == "PRM*":
        planner.growRoadmapPtc(base.PlannerTerminationCondition(is_late))
        each = _QUERY_SHARE * seconds / len(goals)
        paths = [_look_up(planner, space, goal, each) for goal in goals]
        return min((path for path in paths if path is not None), key=length, default=None)
    planner.solve(base.PlannerTerminationCondition(is_late))
    return space.solution(definition)


def _look_up(planner: Any, space: _Space, goal: Array, seconds: float) -> Array | None:
    """One goal at a time, on OMPL's own clock. PRM* would otherwise call Python from a second
    thread, while the first holds the interpreter's lock and waits for it."""
    definition = space.define(goal[None])
    objective = base.PathLengthOptimizationObjective(space.information)
    objective.setCostThreshold(base.Cost(1e9))
    definition.setOptimizationObjective(objective)
    planner.setProblemDefinition(definition)
    planner.setup()
    planner.solve(base.timedPlannerTerminationCondition(seconds))
    return space.solution(definition)


class _Space:
    """The joint space in OMPL's terms. Motions are checked continuously, as our own are."""

    def __init__(self, problem: Problem, world: World) -> None:
        self._start, n = problem.start, len(problem.start)
        space, bounds = base.RealVectorStateSpace(n), base.RealVectorBounds(n)
        for joint in range(n):
            bounds.setLow(joint, problem.lower[joint])
            bounds.setHigh(joint, problem.upper[joint])
        space.setBounds(bounds)
        self.information = information = base.SpaceInformation(space)

        def is_free(state: Any) -> bool:
            return not world.touching(np.array([state[0:n]]))[0]

        information.setStateValidityChecker(is_free)
        information.setMotionValidator(_Lines(information, world, n))
        information.setup()

    def define(self, goals: Array) -> Any:
        definition, states = (
            base.ProblemDefinition(self.information),
            base.GoalStates(self.information),
        )
        definition.addStartState(self._state(self._start))
        for q in goals:
            states.addState(self._state(q))
        definition.setGoal(states)
        return definition

    def solution(self, definition: Any) -> Array | None:
        if not definition.hasExactSolution():
            return None
        path = definition.getSolutionPath()
        return np.array([state[0 : len(self._start)] for state in path.getStates()])

    def _state(self, q: Array) -> Any:
        state = self.information.allocState()
        state[0 : len(q)] = q.tolist()
        return state


class _Lines(base.MotionValidator):  # type: ignore[misc]
    def __init__(self, information: Any, world: World, joints: int) -> None:
        super().__init__(information)
        self._world, self._joints = world, slice(0, joints)

    def checkMotion(self, first: Any, second: Any) -> bool:
        return self._world.line_free(np.array(first[self._joints]), np.array(second[self._joints]))
