"""What a robot was told to do, and what it did."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...model.arrays import Array


@dataclass(frozen=True, eq=False)
class Recording:
    """Desired and measured positions (k, n), in rad or m, at times (k,) in seconds.

    The times need not be evenly spaced. A sample that holds a NaN counts as missing.
    """

    joints: tuple[str, ...]
    times: Array
    desired: Array
    measured: Array

    def __post_init__(self) -> None:
        if not self.joints or not all(self.joints) or len(set(self.joints)) < len(self.joints):
            raise InputError(f"every joint needs a name of its own, not {list(self.joints)}")
        expected = (len(self.times), len(self.joints))
        for name in ("desired", "measured"):
            if (shape := np.shape(getattr(self, name))) != expected:
                raise InputError(f"has the shape {shape}, not {expected}", field=name)


def choose_joints(found: Sequence[str], wanted: Sequence[str] | None) -> list[int]:
    """The indices of the wanted joints, or of all."""
    for name in wanted or ():
        if name not in found:
            raise InputError(f"the recording has no joint {name!r}", choices=found)
    return [found.index(name) for name in wanted or found]


def choose_topic(found: Sequence[str], wanted: str | None) -> str:
    """The wanted topic, or the only controller's."""
    if wanted is not None:
        for topic in found:
            if topic.strip("/") == wanted.strip("/"):
                return topic
        raise InputError(f"no controller state was recorded on {wanted!r}", choices=found)
    # Humble's controller publishes the same state under an old and a new name.
    copies = {
        topic.removesuffix("controller_state") + "state"
        for topic in found
        if topic.endswith("/controller_state")
    }
    distinct = [topic for topic in found if topic not in copies]
    if len(distinct) > 1:
        raise InputError("several controllers were recorded: choose with --topic", choices=distinct)
    return distinct[0]
