"""From the records of planning under noise to tables."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from .suite import Record, Table, grouped, mean

DETERMINISTIC, CERTIFIED = "deterministic", "certified"
LENIENCY = 1.5
"""The paper takes up to this many times the limit as keeping it."""


class Condition(NamedTuple):
    """The sensing model, the noise's standard deviation and the risk limit."""

    sensing: str
    level: float
    limit: float


def is_feasible(record: Record) -> bool:
    """Whether the deterministic plan's two ends together carry at most a fifth of the limit."""
    return bool(sum(record["ends"]) <= record["limit"] / 5)


def passes_paper_filter(record: Record) -> bool:
    """The paper's test, which also passes queries whose start alone is above the limit."""
    return bool(max(record["ends"]) <= LENIENCY * record["limit"])


def tables(records: Sequence[Record]) -> list[Table]:
    """For all queries, for the feasible ones, and for those that the paper would call so."""
    legend = (
        "A refusal is not satisfied. Collided and Length are means over the plans called a success;"
        " Longer compares with the deterministic plans of the same queries. Above: how many of them"
        " are significantly above the limit. Times are CPU time."
    )
    subsets: list[tuple[str, Callable[[Record], bool], str]] = [
        ("all queries", lambda record: True, legend),
        ("feasible queries", is_feasible, "Start and goal carry at most a fifth of the limit."),
        (
            "the paper's filter",
            passes_paper_filter,
            "Neither end carries over 1.5 times the limit.",
        ),
    ]
    nominal = {
        (r["scene"], r["query"]): r["length"]
        for r in records
        if r["planner"] == DETERMINISTIC and "length" in r
    }
    groups, found = grouped(records, "scene", *Condition._fields, "planner").values(), []
    for name, belongs, note in subsets:
        chosen = (list(filter(belongs, group)) for group in groups)
        rows = [_row(group, nominal) for group in chosen if group]
        found.append(Table(f"Under noise: {name}", rows, note))
    return found


def _row(records: Sequence[Record], nominal: dict[tuple[str, int], float]) -> Record:
    first, plans = records[0], [r for r in records if "rate" in r]
    pairs = [
        (r["length"], nominal[key]) for r in plans if (key := (r["scene"], r["query"])) in nominal
    ]
    lengths, shortest = sum(pair[0] for pair in pairs), sum(pair[1] for pair in pairs)
    limit = first["limit"]
    return {
        "Scene": first["scene"],
        "Sensing": first["sensing"],
        "Noise": first["level"],
        "Limit, %": limit,
        "Planner": first["planner"],
        "Queries": len(records),
        "Success, %": len(plans) / len(records),
        "Satisfied, %": sum(r["rate"] <= limit for r in plans) / len(records),
        "At 1.5x, %": sum(r["rate"] <= LENIENCY * limit for r in plans) / len(records),
        "Above": sum(r["above"] for r in plans),
        "Collided, %": mean(r["rate"] for r in plans),
        "Length, rad": mean(r["length"] for r in plans),
        "Longer, %": lengths / shortest - 1 if shortest else None,
        "Time, ms": mean(1000 * r["time"] for r in records),
    }
