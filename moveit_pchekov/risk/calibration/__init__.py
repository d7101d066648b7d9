"""Fit a noise model to a recording of a robot that follows trajectories."""

from .fit import Calibration, calibrate
from .reader import read_recording
from .recording import Recording

__all__ = ["Calibration", "Recording", "calibrate", "read_recording"]
