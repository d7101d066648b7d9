"""One request while it is being answered."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..collision.world import World
from ..model.problem import Problem
from ..model.trajectory import Trajectory
from ..nominal.chekov import Chekov
from ..nominal.goals import Goal
from ..nominal.roadmap import Roadmap
from ..nominal.routes import Routes
from ..nominal.space import Space
from ..risk.certificate import Certifier
from ..risk.estimators import Estimator
from ..risk.forecast import Forecast
from ..risk.noise import NoiseModel
from ..settings import Settings
from ..stopping import Deadline


@dataclass(frozen=True, eq=False)
class Query:
    """The problem, and the tools for it. Each tool is made when it is first needed."""

    problem: Problem
    noise: NoiseModel
    settings: Settings
    estimator: Estimator
    roadmap: Callable[[], Roadmap | None]
    deadline: Deadline

    @cached_property
    def world(self) -> World:
        """For collisions and distances."""
        return World(self.problem)

    @cached_property
    def space(self) -> Space:
        """Where the nominal motion may go."""
        return Space(self.problem, self.world)

    @cached_property
    def chekov(self) -> Chekov:
        """The deterministic planner."""
        return Chekov(self.space, self.deadline)

    @cached_property
    def certifier(self) -> Certifier:
        """It shares the confidence out over everything that this request examines."""
        return Certifier(self.settings.confidence, self.settings.seed, self.deadline)

    def routes(self, goals: Sequence[Goal]) -> Routes:
        """Seeds that end at the goals, of which the first are preferred."""
        origin, seed = self.chekov.origin, self.settings.seed
        return Routes(self.space, origin, goals, self.roadmap, seed, self.deadline)

    def forecast(self, trajectory: Trajectory) -> Forecast:
        """LQG-MP along a trajectory."""
        return Forecast.of(self.problem, self.world, self.noise, trajectory)
