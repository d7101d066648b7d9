"""Puts the text, the figures and Plotly itself into one page."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from ..model.plan import Plan
from ..model.problem import Problem
from ..risk.noise import NoiseModel
from . import charts, facts, style
from .motion import frame_times, noisy_executions
from .view import view

FOLDER = Path(__file__).parent
DECIMALS = 4
"""Arrays are rounded to a tenth of a millimetre, which keeps the file small."""


def render(problem: Problem, noise: NoiseModel, plan: Plan, baseline: Plan | None) -> str:
    """The HTML of the report. The trajectories hold the joints of the problem's group, in order."""
    times = frame_times(plan.trajectory) if plan.trajectory else np.zeros(1)
    figures, noisy = {}, None
    if plan.trajectory and len(times) > 1:
        noisy = noisy_executions(problem, noise, plan.trajectory)
        figures["errors"] = charts.error_chart(noisy)
        figures["joints"] = charts.joint_chart(plan.trajectory, times)
        if plan.risk and plan.risk.per_step:
            figures["risk"] = charts.risk_chart(plan.risk, baseline.risk if baseline else None)
    figures["view"] = view(problem, plan, baseline, times, noisy)

    environment = Environment(
        loader=FileSystemLoader(FOLDER), autoescape=True, undefined=StrictUndefined
    )
    environment.policies["json.dumps_function"] = _dumps
    return environment.get_template("page.html").render(
        problem=problem,
        plan=plan,
        status=facts.status(plan),
        uncertified=facts.is_uncertified(plan),
        facts=facts.describe(plan),
        pairs=facts.pairs(plan),
        comparison=facts.compare(baseline, plan) if baseline else None,
        derivatives=charts.DERIVATIVES,
        report={
            "figures": figures,
            "times": times,
            "highlight": style.HAZARD,
            "seeThrough": style.SEE_THROUGH,
        },
        plotly=get_plotlyjs(),
    )


def _dumps(data: object, **options: Any) -> str:
    return json.dumps(data, default=_plain, separators=(",", ":"), **options)


def _plain(array: np.ndarray[Any, Any]) -> object:
    """Nested lists, with a gap in a line (NaN) as null."""
    rounded = array.round(DECIMALS).astype(object)
    rounded[np.isnan(array)] = None
    return rounded.tolist()
