"""How each kind of thing in the 3D view is drawn."""

from __future__ import annotations

import numpy as np

from ..model.arrays import Array
from ..model.plan import Risk
from ..model.shapes import Mesh
from . import style
from .facts import percent, seconds
from .style import Figure

# Plotly leaves triangles unlit that are smaller than this epsilon.
LIGHTING = {"ambient": 0.68, "diffuse": 0.42, "specular": 0.05, "facenormalsepsilon": 0}


def xyz(points: Array) -> Figure:
    """The coordinates of the points (..., 3) by the name of their axis."""
    return dict(zip("xyz", points.T, strict=True))


def surface(name: str, mesh: Mesh, colour: str) -> Figure:
    """A body, which shows its name under the pointer."""
    return {
        "type": "mesh3d",
        **xyz(mesh.vertices),
        **dict(zip("ijk", mesh.triangles.T, strict=True)),
        "hovertext": style.as_text(name),
        "hoverinfo": "text",
        "color": colour,
        "flatshading": True,
        "lighting": LIGHTING,
    }


def ghost(mesh: Mesh) -> Figure:
    """The robot at the ends of the motion."""
    faint = {"name": "Start and goal", "opacity": 0.1, "showlegend": True, "hoverinfo": "skip"}
    return surface("", mesh, style.BASELINE) | faint


def targets(points: Array) -> Figure:
    """The goal positions (g, 3)."""
    marker = {"color": style.GOAL, "size": 5, "symbol": "diamond"}
    return _scatter("Goal position", points) | {"mode": "markers", "marker": marker}


def executions(paths: Array) -> Figure:
    """The tool's paths (e, s, 3) under noise."""
    gaps = np.full((len(paths), 1, 3), np.nan)
    points = np.concatenate([paths, gaps], axis=1).reshape(-1, 3)
    return _scatter(f"{len(paths)} noisy executions", points) | {
        "mode": "lines",
        "line": {"color": style.NOISY, "width": 1},
    }


def path(points: Array, times: Array, risk: Risk | None) -> Figure:
    """The tool's positions (f, 3) at the times (f,), coloured by the risk of the step."""
    colours: Figure = {"color": style.PLAN}
    labels = [seconds(time) for time in times]
    if risk and risk.per_step:
        steps = risk.step * np.arange(len(risk.per_step))
        levels = np.interp(times, steps, np.log10(np.maximum(risk.per_step, style.LOWEST_RISK)))
        colours = {"color": levels} | _colour_scale()
        nearest = np.abs(times[:, None] - steps).argmin(axis=1)
        labels = [
            style.as_text(f"{label}: {percent(risk.per_step[step])}")
            for label, step in zip(labels, nearest, strict=True)
        ]
    if len(points) == 1:
        drawing = {"mode": "markers", "marker": colours | {"size": 6}}
    else:
        drawing = {"mode": "lines", "line": colours | {"width": 11}}
    hover = {"hovertext": labels, "hoverinfo": "text"}
    return _scatter("Tool", points) | drawing | hover | {"showlegend": False}


def baseline(points: Array) -> Figure:
    """The tool's positions (f, 3) along the plan that ignores the noise."""
    line = {"color": style.BASELINE, "width": 5, "dash": "dash"}
    return _scatter("Deterministic plan", points) | {"mode": "lines", "line": line}


def _scatter(name: str, points: Array) -> Figure:
    return {"type": "scatter3d", "name": name, **xyz(points), "hoverinfo": "skip"}


def _colour_scale() -> Figure:
    bar = {
        "title": {"text": "Risk of a step"},
        "tickvals": np.log10(list(style.RISK_TICKS)),
        "ticktext": list(style.RISK_TICKS.values()),
        "thickness": 10,
        "len": 0.4,
        "outlinewidth": 0,
        "x": 0.01,
        "y": 0.01,
        "yanchor": "bottom",
    }
    limits = {"cmin": np.log10(style.LOWEST_RISK), "cmax": 0}
    return limits | {"colorscale": style.RISK_COLOURS, "showscale": True, "colorbar": bar}
