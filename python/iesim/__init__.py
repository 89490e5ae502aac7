"""Co-simulation of integrated energy systems under closed-loop control."""

from importlib.util import find_spec

from . import _native
from ._native import __version__
from ._result import Error, InputError, Result, load
from ._simulation import Simulation, run
from ._study import compare, sweep
from ._view import Controller, Surrogate, View

__all__ = [
    "Controller",
    "Error",
    "InputError",
    "Result",
    "Simulation",
    "Surrogate",
    "View",
    "__version__",
    "compare",
    "load",
    "run",
    "sweep",
]

_native.set_library_file(_native.__file__)

if find_spec("gymnasium"):
    import gymnasium as _gymnasium

    _gymnasium.register("iesim/Plant-v0", "iesim.gym:PlantEnv")
