"""Fitting a network with torch, an epoch at a time."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import torch

from ...model.arrays import Array
from .network import Network

_BATCH = 256
_RATE = 3e-3
_DECAY = 0.05
_WARM_UP = 0.05
"""The share of the training in which the learning rate rises, before it falls to nothing."""
_MOMENTS = ("step", "exp_avg", "exp_avg_sq")


@dataclass(frozen=True)
class Schedule:
    """The widths of the hidden layers, and the passes over the examples."""

    widths: tuple[int, ...]
    epochs: int
    seed: int = 0


class Trainer:
    """Minimizes the cross-entropy, whose optimum is that of the squared error, with AdamW.

    The paper minimizes the squared error itself, whose gradient vanishes where the sigmoid is sure.
    """

    def __init__(self, inputs: Array, risks: Array, schedule: Schedule) -> None:
        self.epoch, self._schedule = 0, schedule
        self._centre, self._scale = inputs.mean(axis=0), inputs.std(axis=0) + 1e-3
        self._inputs = torch.tensor((inputs - self._centre) / self._scale, dtype=torch.float32)
        self._risks = torch.tensor(risks, dtype=torch.float32)
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(schedule.seed)
            widths = pairwise((inputs.shape[1], *schedule.widths, 1))
            self._linear = [torch.nn.Linear(*pair) for pair in widths]
            for layer in self._linear[:-1]:  # The default lets the signal die in a deep network.
                torch.nn.init.kaiming_uniform_(layer.weight, nonlinearity="relu")
        modules = [module for layer in self._linear for module in (layer, torch.nn.ReLU())]
        self._network = torch.nn.Sequential(*modules[:-1])
        self._rate = _RATE * min(1.0, 256 / max(schedule.widths))
        self._optimizer = torch.optim.AdamW(self._network.parameters(), weight_decay=_DECAY)

    def train_epoch(self) -> None:
        """One pass over the examples, in an order that the seed and the epoch decide."""
        random = np.random.default_rng([self._schedule.seed, self.epoch])
        batches = torch.split(torch.from_numpy(random.permutation(len(self._risks))), _BATCH)
        for i, batch in enumerate(batches):
            share = (self.epoch + (i + 0.5) / len(batches)) / self._schedule.epochs
            shape = min(share / _WARM_UP, (1 + math.cos(math.pi * share)) / 2)
            self._optimizer.param_groups[0]["lr"] = self._rate * shape
            self._optimizer.zero_grad()
            logits = self._network(self._inputs[batch])[:, 0]
            loss = torch.nn.functional.binary_cross_entropy_with_logits(logits, self._risks[batch])
            torch.autograd.backward(loss)
            self._optimizer.step()
        self.epoch += 1

    def network(self, robot: str, scene: str) -> Network:
        """The network as it is now, with the fingerprints of what it is for."""
        layers = tuple((_array(layer.weight), _array(layer.bias)) for layer in self._linear)
        return Network(robot, scene, self._centre, self._scale, layers)

    def state(self) -> dict[str, Array]:
        """All that `restore` needs, after at least one epoch."""
        arrays = {"epoch": np.array(self.epoch)}
        for i, parameter in enumerate(self._network.parameters()):
            moments = self._optimizer.state[parameter]
            arrays[f"value{i}"] = _array(parameter)
            arrays |= {f"{name}{i}": _array(moments[name]) for name in _MOMENTS}
        return arrays

    def restore(self, arrays: Mapping[str, Array]) -> None:
        """Go on from an earlier `state`."""
        self.epoch = int(arrays["epoch"])
        for i, parameter in enumerate(self._network.parameters()):
            parameter.data.copy_(torch.tensor(arrays[f"value{i}"]))
            moments = {name: torch.tensor(arrays[f"{name}{i}"]) for name in _MOMENTS}
            self._optimizer.state[parameter] = moments


def _array(tensor: torch.Tensor) -> Array:
    return np.array(tensor.detach().numpy())
