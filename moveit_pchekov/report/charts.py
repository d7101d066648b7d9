"""The risk, the joints and the noise over time."""

from __future__ import annotations

import numpy as np

from ..model.arrays import Array
from ..model.plan import Risk
from ..model.trajectory import Trajectory
from . import style
from .facts import percent
from .motion import Executions
from .style import Figure

DERIVATIVES = ("Position", "Velocity", "Acceleration")


def risk_chart(risk: Risk, baseline: Risk | None) -> Figure:
    """The estimated risk of each step, beside its share of the limit."""
    traces = [_risk_trace("Risk", risk.per_step, risk.step, {"color": style.PLAN})]
    if risk.allocation:
        line = {"color": style.ALLOCATION, "shape": "hvh"}
        traces.append(_risk_trace("Allocation", risk.allocation, risk.step, line))
    if baseline and baseline.per_step:
        line = {"color": style.BASELINE, "dash": "dot"}
        traces.append(_risk_trace("Deterministic plan", baseline.per_step, baseline.step, line))
    axis = {
        "type": "log",
        "range": [np.log10(style.LOWEST_RISK) - 0.2, 0.2],
        "tickvals": list(style.RISK_TICKS),
        "ticktext": list(style.RISK_TICKS.values()),
    }
    return {"data": traces, "layout": _layout(axis, {"orientation": "h", "x": 0, "y": 1.2})}


def joint_chart(trajectory: Trajectory, times: Array) -> Figure:
    """The curve of each joint. The page swaps in the derivative that the reader picks."""
    curves = [trajectory.sample(times, order).T for order in range(len(DERIVATIVES))]
    traces = [
        {
            "name": style.as_text(name),
            "x": times,
            "y": curve,
            "mode": "lines",
            "yhoverformat": ".3f",
        }
        for name, curve in zip(trajectory.joint_names, curves[0], strict=True)
    ]
    return {"data": traces, "layout": _layout({}, {"font": {"size": 11}}), "curves": curves}


def error_chart(noisy: Executions) -> Figure:
    """How far the tool is from where it should be, in each noisy execution."""
    drawing = {"mode": "lines", "line": {"color": style.NOISY, "width": 0.7}, "hoverinfo": "none"}
    traces = [{"x": noisy.times, "y": 1000 * errors} | drawing for errors in noisy.errors]
    layout = _layout({"ticksuffix": " mm", "rangemode": "tozero"}, {})
    return {"data": traces, "layout": layout | {"showlegend": False, "hovermode": "x"}}


def _risk_trace(name: str, values: list[float], step: float, line: Figure) -> Figure:
    return {
        "name": name,
        "x": step * np.arange(len(values)),
        "y": np.maximum(values, style.LOWEST_RISK).tolist(),
        "hovertext": [percent(value) for value in values],
        "hoverinfo": "x+text+name",
        "mode": "lines",
        "line": line,
    }


def _layout(y_axis: Figure, legend: Figure) -> Figure:
    axis = {"gridcolor": style.GRID, "zeroline": False, "automargin": True}
    cursor = {"type": "line", "yref": "paper", "x0": 0, "x1": 0, "y0": 0, "y1": 1}
    return {
        "font": style.FONT,
        "margin": {"l": 40, "r": 10, "t": 6, "b": 24},
        "hovermode": "x unified",
        "showlegend": True,
        "legend": legend,
        "xaxis": axis | {"ticksuffix": " s", "hoverformat": ".2f"},
        "yaxis": axis | y_axis,
        "shapes": [cursor | {"line": {"color": style.INK, "width": 1}}],
    }
