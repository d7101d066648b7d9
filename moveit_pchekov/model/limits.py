"""The largest input that is accepted. docs/inputs.md states each of these."""

from __future__ import annotations

from ..errors import InputError

MAX_FILE_BYTES = 256 * 2**20
MAX_DOCUMENT_BYTES = 64 * 2**20
MAX_UNPACKED_BYTES = 2**30
MAX_NESTING = 64
MAX_ALIASED_VALUES = 1_000_000
MAX_XML_ENTITIES = 1000
MAX_LINKS = 2000
MAX_OBJECTS = 20_000
MAX_TRIANGLES = 5_000_000
MAX_OCTOMAP_CELLS = 2_000_000
MAX_OCTOMAP_NODES = 20_000_000
MAX_TRAJECTORY_POINTS = 100_000
MAX_MAGNITUDE = 1e6
MAX_STEPS = 20_000
MIN_STEP = 1e-3
MIN_RISK = 1e-5


def require_at_most(count: int, limit: int, what: str, source: str = "", field: str = "") -> None:
    """Refuse a count above its limit."""
    if count > limit:
        raise InputError(f"{count:,} {what} are more than the limit of {limit:,}", source, field)
