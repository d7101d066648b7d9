"""The execution phase: refine a plan while the robot moves, and react to disturbances."""

from .controller import Controller
from .execution import Execution
from .helm import Update
from .simulation import Simulation

__all__ = ["Controller", "Execution", "Simulation", "Update"]
