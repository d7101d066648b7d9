"""The C++ kernel. Only the packages around it call it; they document what it does."""

from collections.abc import Sequence
from enum import Enum
from typing import overload

from .model.arrays import Array, Indices, Mask

LANES: int
MAX_JOINTS: int

def instruction_sets() -> list[str]: ...
def use_instruction_set(name: str, /) -> None: ...

class Kind(Enum):
    BOX = ...
    SPHERE = ...
    CYLINDER = ...
    CONE = ...
    TRIANGLES = ...
    CUBES = ...

class Solid: ...

def primitive(kind: Kind, x: float, y: float, z: float, cover: Array | None, /) -> Solid: ...
def hulls(pieces: Sequence[tuple[Array, Array, Array]], convex: bool, /) -> Solid: ...
def patchwork(kind: Kind, leaves: Array, extent: float, /) -> Solid: ...

class Arm:
    def __init__(
        self,
        variables: int,
        joints: Sequence[tuple[Array, int, int, bool, float, float, float]],
        links: Sequence[tuple[Solid, int, Array]],
        pairs: Sequence[Sequence[int]],
        /,
    ) -> None: ...
    def locate(self, q: Array, frame: int, offset: Array, /) -> tuple[Array, Array]: ...
    def reaches(self) -> Array: ...

class Clearance:
    def __init__(self, margin: float, exceptions: Sequence[tuple[int, int, float]], /) -> None: ...

class World:
    def __init__(
        self, arm: Arm, solids: Sequence[Solid], poses: Array, checked: Mask, /
    ) -> None: ...
    def touching(self, q: Array, /) -> Indices: ...
    def lines_free(self, begins: Array, ends: Array, clearance: Clearance, /) -> Mask: ...
    def curve_hit(
        self, times: Array, positions: Array, velocities: Array, clearance: Clearance, /
    ) -> tuple[float, int, int] | None: ...
    def contacts(
        self,
        q: Array,
        swept: bool,
        within: float,
        tolerance: float,
        hull_slack: float,
        precise: float = ...,
        /,
    ) -> tuple[Indices, Array, Indices, Indices, Array, Array]: ...
    def shorten(self, path: Array, clearance: Clearance, attempts: int, seed: int, /) -> Array: ...

_Anchor = tuple[int, Array]

class Task:
    def __init__(
        self,
        world: World,
        positions: Sequence[tuple[_Anchor, _Anchor, Sequence[tuple[Array, Array, int, float]]]],
        orientations: Sequence[tuple[_Anchor, _Anchor, Array, Array | None]],
        /,
    ) -> None: ...
    def slacks(self, q: Array, /) -> tuple[Array, Array, Array]: ...
    def project(
        self, q: Array, lower: Array, upper: Array, iterations: int, /
    ) -> tuple[Array, Mask]: ...
    def push_clear(
        self, q: Array, lower: Array, upper: Array, margin: float, /
    ) -> tuple[Array, Array]: ...

class Trees:
    def __init__(
        self,
        world: World,
        starts: Array,
        goals: Array,
        lower: Array,
        upper: Array,
        clearance: Clearance,
        stride: float,
        seed: int,
        /,
    ) -> None: ...
    def keep_to(self, task: Task, /) -> None: ...
    def grow(self, extensions: int, /) -> Array: ...

class Watchlist:
    def __init__(
        self,
        world: World,
        times: Array,
        positions: Array,
        velocities: Array,
        step: float,
        lower: Array,
        upper: Array,
        bounds: Array,
        typical: Array,
        /,
    ) -> None: ...
    def fences(self) -> tuple[Array, Array, Array, Indices, Array]: ...
    def judge(self, errors: Array, /) -> tuple[Array, Indices]: ...

def solve_hinges(
    cost: Array,
    slope: Array,
    low: Array,
    high: Array,
    first: Indices,
    weights: Array,
    gradients: Array,
    shortfall: Array,
    stiffness: Array,
    /,
) -> tuple[Array, float]: ...
def fastest_pace(
    tangents: Array,
    curvatures: Array,
    step: float,
    max_velocity: Array,
    max_acceleration: Array,
    initial: float,
    /,
) -> Array: ...
def simulate(
    initial: Array, transitions: Array, inputs: Array, kept: int, count: int, seed: int, /
) -> Array: ...
@overload
def normal_cdf(x: float, /) -> float: ...
@overload
def normal_cdf(x: Array, /) -> Array: ...
@overload
def normal_quantile(chance: float, /) -> float: ...
@overload
def normal_quantile(chance: Array, /) -> Array: ...
def normal_radius(dimensions: int, chance: float, /) -> float: ...
def binomial_upper_bound(hits: int, trials: int, doubt: float, /) -> float: ...
