"""Single runs: left to themselves, with a controller, or stepped by hand."""

from __future__ import annotations

import json
import traceback
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from ._result import Error, PathLike, Result, load, own_errors
from ._scenario import Changes, Layer, Period, as_arguments, caller, checked, free_path, warn
from ._view import Commands, Controller, Setting, View

STOPPED = "the calling program stopped it"


class Simulation:
    """A run that stops whenever the layer that it `replaces` is due.

    `period` is in seconds, or text such as `1min`; by default it is that of the layer.
    """

    view: View | None
    """What the controller is shown now. `None` when the run is over."""
    objective: float
    """`E_o` so far."""

    def __init__(
        self,
        scenario: PathLike,
        set: Changes | None = None,
        *,
        replaces: Layer = "fast",
        period: Period | None = None,
        name: str = "custom",
        out: PathLike | None = None,
        force: bool = False,
    ) -> None:
        loaded = checked(scenario, as_arguments(set) + caller(name, replaces, period))
        self._scratch = TemporaryDirectory(prefix="iesim-")
        self._result: Result | None = None
        self._is_closed = False
        with own_errors():
            self._run = loaded.simulate(free_path(out or Path(self._scratch.name, "run.h5"), force))
        self._setting = Setting(json.loads(self._run.describe()), self._run.ask)
        self._advance(None)

    def step(self, commands: Commands) -> View | None:
        """Applies the commands, simulates to the next sample, and returns the new `view`."""
        if self.view is None:
            raise Error("the run is over; `result()` gives its result")
        self._advance(self._setting.encode(commands))
        return self.view

    def result(self) -> Result:
        """Ends the run. If it was not over, the result is marked as incomplete."""
        result = self._close(STOPPED)
        if result is None:
            raise Error("there is no result: the run was stopped before its first row, or could not be saved")
        return result

    def _advance(self, answer: bytes | None) -> None:
        try:
            with own_errors():
                is_due, sample, self.objective = self._run.advance(answer)
        except ValueError:
            # Only the answer was refused, and another can be given.
            raise
        except BaseException as error:
            self._abandon(error, "it was interrupted")
            raise
        self.view = View(self._setting, sample) if is_due else None

    def _abandon(self, error: BaseException, reason: str) -> None:
        with suppress(Error):
            result = self._close(reason)
            if isinstance(error, Error):
                error.result = result

    def _close(self, reason: str) -> Result | None:
        if not self._is_closed:
            self.view, self._is_closed = None, True
            with self._scratch, own_errors():
                if recorded := self._run.close(reason):
                    summary, file = recorded
                    assert file is not None
                    self._result = load(file)
                    warn(json.loads(summary)["warnings"])
        return self._result

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if error is None:
            self._close(STOPPED)
        else:
            self._abandon(error, repr(error))


def run(
    scenario: PathLike,
    set: Changes | None = None,
    controller: Controller | type[Controller] | None = None,
    *,
    replaces: Layer = "fast",
    period: Period | None = None,
    out: PathLike | None = None,
    force: bool = False,
) -> Result:
    """Runs a YAML file or a built-in scenario, changed by `set`, such as `{"regulation.capacity": 0.2}`.

    A `controller` takes the place of the layer that it `replaces`. `out` keeps the result in a file.
    """
    if controller is None:
        loaded = checked(scenario, as_arguments(set))
        with TemporaryDirectory(prefix="iesim-") as scratch, own_errors():
            file = free_path(out or Path(scratch, "run.h5"), force)
            warn(json.loads(loaded.run(file))["warnings"])
            return load(file)

    own = controller() if isinstance(controller, type) else controller
    if not callable(getattr(own, "step", None)):
        raise TypeError(f"a controller needs a method `step(view)`, and {own!r} has none")
    name = type(own).__name__
    with Simulation(
        scenario, set, replaces=replaces, period=period, name=name, out=out, force=force
    ) as simulation:
        while view := simulation.view:
            try:
                answer = simulation._setting.encode(own.step(view))
            except Exception as cause:
                when = f"the controller `{name}` failed {view.time:.10g} s into the run"
                error = Error(f"{when}: {cause!r}")
                simulation._abandon(error, f"{when}:\n{''.join(traceback.format_exception(cause))}")
                raise error from cause
            simulation._advance(answer)
    return simulation.result()
