"""A plan's figures as text, for the terminal and the report alike."""

from __future__ import annotations

from ..model.plan import Plan, Risk


def percent(chance: float) -> str:
    """A chance to three significant digits."""
    return "<0.0001%" if 0 < chance < 1e-6 else f"{100 * chance:.3g}%"


def seconds(time: float) -> str:
    """A time to a hundredth of a second."""
    return f"{time:.2f} s"


def is_uncertified(plan: Plan) -> bool:
    """Whether it is a success that was asked to keep a limit, and is not shown to."""
    risk = plan.risk
    return plan.success and risk is not None and risk.limit is not None and not risk.certified


def status(plan: Plan) -> str:
    """The status, which must not pass for a promise where there is none."""
    return f"{plan.status} (not certified)" if is_uncertified(plan) else plan.status


def describe(plan: Plan) -> dict[str, str]:
    """The figures that the plan has, by label."""
    facts = _describe_risk(plan.risk) if plan.risk else {}
    if plan.trajectory and plan.trajectory.duration > 0:
        facts["Duration"] = seconds(plan.trajectory.duration)
        facts["Path length"] = f"{plan.trajectory.length:.2f} rad"
    time = plan.planning_time
    facts["Computed in"] = f"{1000 * time:.0f} ms" if time < 1 else seconds(time)
    return facts


def compare(baseline: Plan, plan: Plan) -> list[tuple[str, str, str]]:
    """A heading, and then each label with the figures of the two plans."""
    left, right = describe(baseline), describe(plan)
    rows = [(label, left.get(label, "-"), right.get(label, "-")) for label in right | left]
    return [("", "Deterministic", "Risk-bounded"), *rows]


def pairs(plan: Plan) -> list[tuple[str, ...]]:
    """A heading, and then a row for each hazard. A lone start or goal has no time."""
    hazards = plan.risk.hazards if plan.risk else []
    rows = [(h.link, h.object, percent(h.risk), seconds(h.time)) for h in hazards]
    columns = 4 if plan.trajectory and plan.trajectory.duration > 0 else 3
    return [row[:columns] for row in (("Link", "May hit", "Risk", "At"), *rows)]


def _describe_risk(risk: Risk) -> dict[str, str]:
    if not risk.per_step:  # A start or goal in contact has hazards, and nothing else.
        return {}
    facts = {"Risk limit": "none" if risk.limit is None else percent(risk.limit)}
    if risk.executions == 0:
        return facts | {"Estimated risk": percent(risk.estimate)}
    interval = f"{percent(risk.lower_bound)} to {percent(risk.upper_bound)}"
    return facts | {
        "Collision rate": percent(risk.estimate),
        f"Bounds at {100 * risk.confidence:g}% confidence": interval,
        "Noisy executions": f"{risk.executions:,}",
    }
