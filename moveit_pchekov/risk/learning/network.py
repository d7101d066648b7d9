"""A trained network and its file."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...model.arrays import Array
from ...model.files import FilePath, read_arrays, write_arrays
from ...model.problem import Problem
from .fingerprints import robot_fingerprint, scene_fingerprint

FORMAT = 1
DEFAULT_WIDTHS, PAPER_WIDTHS = (256, 256, 256), (1024, *[512] * 9)
"""Of the hidden layers."""

Layer = tuple[Array, Array]
"""Weights (outputs, inputs) and biases (outputs,)."""


@dataclass(frozen=True, eq=False)
class Network:
    """Fully connected, with ReLU between the layers and a sigmoid at the end.

    Attributes:
        robot, scene: The fingerprints of what it was trained for.
        centre, scale: What is taken from the inputs, and what they are then divided by.
    """

    robot: str
    scene: str
    centre: Array
    scale: Array
    layers: tuple[Layer, ...]

    def mismatch(self, problem: Problem) -> str:
        """What differs in a problem from that of the training, in words; empty if nothing does."""
        if robot_fingerprint(problem) != self.robot:
            return "robot or group"
        return "scene" if scene_fingerprint(problem) != self.scene else ""

    def predict(self, inputs: Array) -> Array:
        """The chance of touching something, (k,), from the `features` of k configurations."""
        values = ((inputs - self.centre) / self.scale).astype(np.float32)
        for weights, biases in self.layers[:-1]:
            values = np.maximum(values @ weights.T + biases, 0)
        weights, biases = self.layers[-1]
        logits = (values @ weights.T + biases)[:, 0].astype(float)
        return np.asarray(np.exp(-np.logaddexp(0, -logits)))

    def save(self, path: FilePath) -> None:
        """Write the model's file, atomically."""
        arrays = {name: getattr(self, name) for name in ("robot", "scene", "centre", "scale")}
        for i, (weights, biases) in enumerate(self.layers):
            arrays |= {f"weights{i}": weights, f"biases{i}": biases}
        write_arrays(path, FORMAT, arrays)

    @staticmethod
    def load(path: FilePath) -> Network:
        """Read a model's file."""
        arrays = read_arrays(path, FORMAT)
        with suppress(KeyError, TypeError, ValueError):
            depth = sum(name.startswith("weights") for name in arrays)
            layers = tuple((arrays[f"weights{i}"], arrays[f"biases{i}"]) for i in range(depth))
            prints = str(arrays["robot"]), str(arrays["scene"])
            network = Network(*prints, arrays["centre"], arrays["scale"], layers)
            if network._is_whole():
                return network
        raise InputError("this is no whole model; make one with `pchekov learn`", str(path))

    def _is_whole(self) -> bool:
        width = self.centre.shape
        if self.scale.shape != width or not (self.scale > 0).all():
            return False
        for weights, biases in self.layers:
            if weights.shape != biases.shape + width:
                return False
            width = biases.shape
        numbers = (self.centre, self.scale, *(part for layer in self.layers for part in layer))
        return bool(self.layers) and width == (1,) and all(np.isfinite(n).all() for n in numbers)
