"""The results of a run as Markdown and as JSON."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict

from .suite import Bench, Result, Table

FORMAT = 1


def as_json(bench: Bench, results: Mapping[str, Result]) -> str:
    """The size of the run, and each suite's tables and records."""
    sizes = ("size", "queries", "rival_queries", "time_limit", "seed")
    document = {"format": FORMAT} | {name: getattr(bench, name) for name in sizes}
    suites = {name: asdict(result) for name, result in results.items()}
    return json.dumps(document | {"suites": suites}) + "\n"


def as_markdown(results: Mapping[str, Result]) -> str:
    """Every table that has rows."""
    tables = (table for result in results.values() for table in result.tables if table.rows)
    return "\n".join(map(markdown_table, tables))


def markdown_table(table: Table) -> str:
    """A table under its title, with its columns aligned."""
    headings = list(dict.fromkeys(heading for row in table.rows for heading in row))
    lines = [headings] + [[_cell(h, row.get(h)) for h in headings] for row in table.rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    text = "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)
    return f"## {table.title}\n\n{text}" + (f"\n{table.note}\n" if table.note else "")


def _cell(heading: str, value: str | int | float | None) -> str:
    if value is None:
        return "-"
    if isinstance(value, str):
        return value
    if heading.endswith("%"):
        return f"{100 * value:.1f}"
    return str(round(value)) if isinstance(value, int) or abs(value) >= 100 else f"{value:.3g}"
