"""An independent check of the model: integrate the noisy dynamics, and measure the variance."""

from .measurement import simulate
from .result import Simulation

__all__ = ["Simulation", "simulate"]
