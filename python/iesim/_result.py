"""Results, and the errors that stand in their place."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from . import _native

if TYPE_CHECKING:
    import pandas

PathLike: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Result:
    scheme: str
    metrics: dict[str, float]
    signals: pandas.DataFrame = field(repr=False)
    """A column for each `unit.name`, and a row for each step, indexed by the second at which that ends."""
    units: dict[str, str] = field(repr=False)
    """Of each column."""
    scenario: str = field(repr=False)
    """As YAML, with every default filled in."""
    incomplete: str | None
    """Why the run stopped early, if it did."""


class Error(Exception):
    """A run failed, or its input was refused."""

    result: Result | None = None
    """What was simulated until then."""


class InputError(Error, ValueError):
    """A scenario, a file or an argument was refused."""


@contextmanager
def own_errors() -> Iterator[None]:
    try:
        yield
    except _native.Failure as failure:
        message, is_bad_input, kept = failure.args
        error = (InputError if is_bad_input else Error)(message.removeprefix("error: "))
        error.result = load(kept) if kept else None
        raise error from None


def load(path: PathLike) -> Result:
    """Reads a result file."""
    # The command starts faster without them.
    import numpy
    import pandas

    with own_errors():
        text, values = _native.read_result(Path(path))
    about = json.loads(text)
    table = numpy.frombuffer(values).reshape(1 + len(about["units"]), -1)
    index = pandas.Index(table[0], name="time")
    return Result(signals=pandas.DataFrame(table[1:].T, index, list(about["units"]), copy=False), **about)
