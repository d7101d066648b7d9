"""The plan file."""

from __future__ import annotations

import math
from typing import cast, get_args

from .fields import Fields
from .files import FilePath, read_document
from .plan import FORMAT, Hazard, Plan, Risk, Status
from .trajectory_reader import read_trajectory


def load_plan(path: FilePath) -> Plan:
    """The plan in a file. Fields that later versions add within this format are skipped."""
    document = Fields(read_document(path), str(path))
    document.check_format(FORMAT)
    if (status := document["status"].required().text()) not in get_args(Status):
        document["status"].fail(f"unknown status '{status}'", get_args(Status))
    trajectory, risk = document["trajectory"], document["risk"]
    return Plan(
        status=cast(Status, status),
        message=str(document["message"].value or ""),
        planning_time=document["planning_time"].number(minimum=0.0),
        trajectory=read_trajectory(trajectory) if trajectory.given else None,
        risk=_risk(risk) if risk.given else None,
    )


def _risk(risk: Fields) -> Risk:
    def chance(value: Fields, default: float) -> float:
        return value.number(default, 0.0, 1.0)

    return Risk(
        limit=chance(risk["limit"], 0.0) if risk["limit"].given else None,
        estimate=chance(risk["estimate"].required(), 0.0),
        upper_bound=chance(risk["upper_bound"], 1.0),
        lower_bound=chance(risk["lower_bound"], 0.0),
        confidence=chance(risk["confidence"].required(), 0.0),
        executions=int(risk["executions"].number(0.0, 0.0, 2**53)),
        step=risk["step"].number(0.0, 0.0, math.inf),
        per_step=list(risk["per_step"].numbers()),
        allocation=list(risk["allocation"].numbers()),
        hazards=[
            Hazard(h["link"].text(), h["object"].text(), h["time"].number(), h["risk"].number())
            for h in risk["hazards"].items()
        ],
        certified=risk["certified"].flag(),
    )
