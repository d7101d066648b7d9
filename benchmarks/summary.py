"""Print the tables of a run of planners.py."""

from __future__ import annotations

import argparse
import json
from pathlib import Path
from typing import Any

from workload import figure, milliseconds, percentile, print_table

FREE, BOUNDED, SMALL, OMPL, TRAJOPT = "free", "bounded", "small", "ompl", "trajopt"
FEASIBLE_SHARE = 0.2
"""A problem is feasible if its start and its goal together carry at most this much of the limit."""

Summary = dict[str, Any]
Row = dict[str, object]


def read_summary(folder: Path) -> Summary:
    """From the output folder of planners.py."""
    return json.loads((folder / "summary.json").read_text())


def labels(summary: Summary) -> dict[str, str]:
    """Of the planners that took part."""
    names = {
        name: "p-Chekov, no limit" if limit is None else f"p-Chekov, {100 * limit:g}%"
        for name, limit in summary["limits"].items()
    }
    names |= {OMPL: "OMPL RRTConnect", TRAJOPT: "Tesseract TrajOpt"}
    return {name: label for name, label in names.items() if runs_of(summary, name)}


def runs_of(summary: Summary, name: str) -> list[dict[str, Any]]:
    """One planner's record for each problem that it was given."""
    return [task["runs"][name] for task in summary["tasks"] if name in task["runs"]]


def solved_by(summary: Summary, name: str) -> list[dict[str, Any]]:
    """The records of its plans."""
    return [run for run in runs_of(summary, name) if run["status"] == "success"]


def planner_row(summary: Summary, name: str, clock: str) -> Row:
    """Times, lengths and durations are those of the solved problems."""
    solved = solved_by(summary, name)
    counts = len(solved), sum(run["valid"] for run in solved), len(runs_of(summary, name))
    return {
        "planner": labels(summary)[name],
        "median": milliseconds(run[clock] for run in solved),
        "95th percentile": milliseconds((run[clock] for run in solved), 95),
        "median CPU": milliseconds(run["cpu"] for run in solved),
        "solved / valid / total": " / ".join(map(str, counts)),
        "length": figure(percentile(run["length"] for run in solved), " rad"),
        "duration": figure(percentile(run["duration"] for run in solved), " s"),
    }


def ratio_rows(summary: Summary, clock: str) -> list[Row]:
    """Each ratio is taken over the problems that both of its planners solved."""
    names, rows = labels(summary), []
    for slower, quicker, rank in (
        (OMPL, FREE, 50),
        (OMPL, BOUNDED, 50),
        (OMPL, BOUNDED, 95),
        (TRAJOPT, BOUNDED, 50),
        (SMALL, BOUNDED, 50),
    ):
        pairs = [
            (runs[slower][clock], runs[quicker][clock])
            for runs in (task["runs"] for task in summary["tasks"])
            if all(runs.get(name, {}).get("status") == "success" for name in (slower, quicker))
        ]
        if pairs:
            above, below = zip(*pairs, strict=True)
            rows.append(
                {
                    "the median of": names[slower],
                    "divided by": f"{names[quicker]}, {'median' if rank == 50 else '95th pct.'}",
                    "ratio": figure(percentile(above) / percentile(below, rank)),
                    "problems": len(pairs),
                }
            )
    return rows


def limit_row(summary: Summary, name: str, clock: str) -> Row:
    """How many feasible problems were certified, and how long the refusals took."""
    most = FEASIBLE_SHARE * summary["limits"][name]
    feasible = runs_of({"tasks": [t for t in summary["tasks"] if t["end_risk"] <= most]}, name)
    certified = sum(run["status"] == "success" for run in feasible)
    share = f" ({certified / len(feasible):.1%})" if feasible else ""
    row: Row = {
        "planner": labels(summary)[name],
        "feasible problems certified": f"{certified} of {len(feasible)}{share}",
    }
    for heading, at_an_end in (("refused for a risky end", True), ("other refusals", False)):
        times = [run[clock] for run in runs_of(summary, name) if run.get("at_an_end") == at_an_end]
        spread = f": median {milliseconds(times)}, longest {milliseconds(times, 100)}"
        row[heading] = f"{len(times)}{spread if times else ''}"
    return row


def print_summary(summary: Summary, clock: str) -> None:
    """By the clock "wall" or "cpu"."""
    limited = [name for name, limit in summary["limits"].items() if limit is not None]
    print_table([planner_row(summary, name, clock) for name in labels(summary)])
    print_table(ratio_rows(summary, clock))
    print_table([limit_row(summary, name, clock) for name in limited])
    print(f"Problems left out for an unreachable goal: {len(summary['left_out'])}.\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="the output folder of planners.py")
    parser.add_argument("--clock", choices=["wall", "cpu"], default="wall")
    arguments = parser.parse_args()
    print_summary(read_summary(arguments.results), arguments.clock)
