"""The colours and conventions that the figures share."""

from __future__ import annotations

import html
from typing import Any

Figure = dict[str, Any]
"""A Plotly figure, or a part of one, as plain data."""

INK = "#1f2937"
GRID = "#e5e7eb"
ROBOT = "#dfe5ee"
ATTACHED = "#a78bfa"
OBJECT = "#c4a77a"
HAZARD = "#f86b6b"
PLAN = "#2563eb"
BASELINE = "#6b7280"
NOISY = "#8792a2"
ALLOCATION = "#d97706"
GOAL = "#16a34a"
SEE_THROUGH = 0.2
"""The opacity of objects, so that a shelf does not hide the robot."""

LOWEST_RISK = 1e-6
"""Risks are drawn on a logarithmic scale that starts here."""
RISK_TICKS = {1e-6: "≤0.0001%", 1e-4: "0.01%", 1e-2: "1%", 1.0: "100%"}
RISK_COLOURS = [
    [0, "#2563eb"],
    [0.2, "#14b8a6"],
    [0.45, "#facc15"],
    [0.75, "#dc2626"],
    [1, "#7f1d1d"],
]

FONT = {"family": "system-ui, sans-serif", "size": 12, "color": INK}


def as_text(name: str) -> str:
    """The name for a label in a figure, where Plotly would otherwise read tags and links."""
    return html.escape(name, quote=False)
