"""The Gymnasium environment `iesim/Plant-v0`."""

import json
import math
from typing import Any, TypeAlias

import gymnasium
import numpy as np
from numpy.typing import NDArray

from . import _native
from ._result import Error, InputError, PathLike, own_errors
from ._scenario import Changes, Layer, Period, as_arguments, caller, checked

Vector: TypeAlias = NDArray[np.float32]

# In units of half a signal's usual span.
REACH = 10.0
DAY = 86_400.0


class PlantEnv(gymnasium.Env[Vector, Vector]):
    """An episode is one run of the scenario, with the agent in the place of the layer that it `replaces`.

    An action of -1 is a command's least value and 1 its most; a switch is on from 0 up. An observation of
    -1 to 1 is a signal's usual span. A reward is the fall of `E_o` over the step.
    """

    def __init__(
        self,
        scenario: PathLike = "reference",
        set: Changes | None = None,
        period: Period | None = None,
        replaces: Layer = "realtime",
        render_mode: None = None,
    ) -> None:
        if replaces == "scheduler":
            raise InputError("an agent replaces `realtime`, `slow` or `fast`; step a Simulation to plan")
        self._scenario, self._changes = scenario, as_arguments(set) + caller("agent", replaces, period)
        self._run: _native.Stepped | None = None
        with own_errors():
            about = json.loads(checked(scenario, self._changes).simulate(None).describe())
        references = [(f"{name}.reference", usual) for name, usual in about["reference"]]
        names, spans = zip(*about["measured"], *references, strict=True)
        low, high = np.array(spans).T
        self._middle, self._half = (low + high) / 2, np.where(high > low, (high - low) / 2, 1.0)
        self._duration, self._time_of_day = about["duration"], about["time_of_day"]
        self.observation_names: list[str] = [*names, "clock.sine", "clock.cosine", "clock.progress"]
        self.action_names: list[str] = [name for name, _ in about["commands"]]
        self.observation_space = gymnasium.spaces.Box(
            -REACH, REACH, (len(self.observation_names),), np.float32
        )
        self.action_space = gymnasium.spaces.Box(-1.0, 1.0, (len(self.action_names),), np.float32)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Vector, dict[str, Any]]:
        """A `seed` becomes the scenario's. Without one, the next is drawn. `options` may hold a `set`."""
        super().reset(seed=seed)
        seed = int(self.np_random.integers(2**32)) if seed is None else seed
        changes = [*self._changes, *as_arguments((options or {}).get("set")), f"seed={seed}"]
        self._run, self._objective = None, 0.0
        with own_errors():
            run = _native.Loaded(str(self._scenario), changes).simulate(None)
            sample = run.advance(None)[1]
        about = json.loads(run.describe())
        if len(about["measured"]) + len(about["reference"]) != len(self._middle):
            raise InputError("this `set` changes the plant's signals; make a new environment for it")
        self._run, self._duration, self._time_of_day = run, about["duration"], about["time_of_day"]
        return self._observe(sample), {"time": 0.0, "seed": seed}

    def step(self, action: Vector) -> tuple[Vector, float, bool, bool, dict[str, Any]]:
        if self._run is None:
            raise Error("no episode is under way; call reset()")
        shares = np.asarray(action, np.float64)
        if shares.shape != self.action_space.shape:
            raise InputError(f"the action has the shape {shares.shape}, but must hold {self.action_names}")
        if not math.isfinite(shares.sum()):
            place = np.argmin(np.isfinite(shares))
            raise InputError(
                f"the action for {self.action_names[place]!r} is {shares[place]}, but must be finite"
            )
        shares = np.maximum(np.minimum(shares, 1.0), -1.0)
        with own_errors():
            answer = self._least + (shares + 1.0) * ((self._most - self._least) / 2)
            is_due, sample, objective = self._run.advance(answer.tobytes())
            observation, reward = self._observe(sample), self._objective - objective
            self._objective, info = objective, {"time": self._time}
            if not is_due:
                run, self._run = self._run, None
                recorded = run.close("")
                assert recorded is not None
                info["metrics"] = json.loads(recorded[0])["metrics"]
        return observation, reward, False, not is_due, info

    def close(self) -> None:
        self._run = None

    def _observe(self, sample: bytes) -> Vector:
        numbers, count = np.frombuffer(sample), len(self._middle)
        self._time: Any = float(numbers[0])
        self._least, self._most = numbers[1 + count :: 2], numbers[2 + count :: 2]
        observation = np.empty(count + 3, np.float32)
        observation[:count] = np.maximum(
            np.minimum((numbers[1 : 1 + count] - self._middle) / self._half, REACH), -REACH
        )
        angle = math.tau * (self._time + self._time_of_day) / DAY
        observation[count:] = math.sin(angle), math.cos(angle), 2 * self._time / self._duration - 1
        return observation
