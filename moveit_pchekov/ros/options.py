"""A pipeline's parameters, sorted by the group and the planner id that they apply to."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from .parameters import PARAMETERS, Options, combine, read_value

DEFAULT_PLANNER_ID = "PChekov"

_NAME = re.compile(r"(?:groups\.([^.]+)\.)?(?:planner_ids\.([^.]+)\.)?(.*)")
_WORKER = ("worker.python", "worker.startup_timeout", "worker.grace_time")
_ENFORCE = "pchekov/EnforceChanceConstraint"
_RETIMING = ("AddTimeOptimalParameterization", "AddRuckigTrajectorySmoothing")

Scope = tuple[str | None, str | None]
"""A group and a planner id, of which None stands for all."""


class PipelineOptions:
    """The options of one pipeline, from the plugin's description of it.

    Attributes:
        errors: What is wrong with the parameters. Any error fails every request, because a
            misspelt name would otherwise loosen a limit unnoticed.
    """

    def __init__(self, pipeline: Mapping[str, Any], groups: Sequence[str] | None) -> None:
        """`groups` is None while the robot is unknown."""
        self.name: str = pipeline["name"]
        self.errors: list[str] = []
        self._has_planner: bool = pipeline["has_planner"]
        self._groups = groups
        self._layers: dict[Scope, dict[str, Any]] = {(None, None): {}}
        self._combined: dict[Scope, tuple[Options, int | None]] = {}
        for name, value in pipeline["parameters"].items():
            if name not in _WORKER:
                self._add(name, value)
        named = [planner_id for _, planner_id in self._layers if planner_id]
        self.planner_ids = list(dict.fromkeys([DEFAULT_PLANNER_ID, *sorted(named)]))
        self._check_combinations()
        self._check_adapters(pipeline["response_adapters"])

    def select(self, group: str, planner_id: str) -> tuple[str, Options]:
        """The planner id that a request means, and its options."""
        if self.errors:
            raise InputError(self.errors[0])
        if planner_id.startswith(f"{group}[") and planner_id.endswith("]"):
            planner_id = planner_id[len(group) + 1 : -1]
        if planner_id not in self.planner_ids:
            # In another planner's pipeline the id is that planner's to judge.
            if planner_id and self._has_planner:
                reason = f"unknown planner id {planner_id!r}"
                raise InputError(reason, field="planner_id", choices=self.planner_ids)
            planner_id = DEFAULT_PLANNER_ID
        return planner_id, self._options(group, planner_id)

    @staticmethod
    def declarations() -> list[dict[str, Any]]:
        """The parameters for the plugin to declare."""
        return [
            {"name": name, "default": parameter.default, "description": parameter.description}
            for name, parameter in PARAMETERS.items()
        ]

    def table(self) -> list[dict[str, Any]]:
        """The values of each group and planner id, for RViz."""
        rows = []
        for group in self._groups or ():
            for planner_id in self.planner_ids:
                values = {} if self.errors else self._options(group, planner_id).shown
                rows.append({"group": group, "planner_id": planner_id, "values": values})
        return rows

    def _add(self, name: str, value: Any) -> None:
        group, planner_id, key = _NAME.split(name, maxsplit=1)[1:4]
        try:
            if group and self._groups is not None and group not in self._groups:
                raise InputError(f"unknown group {group!r}", choices=self._groups)
            read_value(key, value)
        except InputError as error:
            where = f"{self.name}.chance_constraint.{name}"
            self.errors.append(str(InputError(error.reason, where, choices=error.choices)))
        else:
            self._layers.setdefault((group, planner_id), {})[key] = value

    def _check_combinations(self) -> None:
        for group in dict.fromkeys(group for group, _ in self._layers):
            for planner_id in self.planner_ids:
                try:
                    self._options(group, planner_id)
                except InputError as error:
                    text = f"{self.name}.chance_constraint: {error}"
                    if text not in self.errors:
                        self.errors.append(text)

    def _check_adapters(self, adapters: Sequence[str]) -> None:
        if not self._has_planner and _ENFORCE not in adapters:
            return
        for adapter in reversed(adapters):
            if adapter == _ENFORCE:
                return
            if adapter.endswith(_RETIMING):
                self.errors.append(
                    f"{self.name}.response_adapters: {adapter} retimes the trajectory, which "
                    f"voids its certificate; remove it, or list {_ENFORCE} after it"
                )

    def _options(self, group: str | None, planner_id: str) -> Options:
        """Combined once, and again when the noise file has been written to."""
        options, stamp = self._combined.get((group, planner_id), (None, None))
        if options is None or stamp != _modified(options.noise_file):
            scopes = [(None, None), (group, None), (None, planner_id), (group, planner_id)]
            options = combine([self._layers.get(scope, {}) for scope in dict.fromkeys(scopes)])
            self._combined[group, planner_id] = options, _modified(options.noise_file)
        return options


def _modified(path: Path | None) -> int | None:
    return path.stat().st_mtime_ns if path and path.exists() else None
