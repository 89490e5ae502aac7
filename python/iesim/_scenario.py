"""From Python's arguments to a checked scenario."""

import json
import os
import warnings
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from pathlib import Path
from typing import Any, Literal, TypeAlias

from . import _native
from ._result import InputError, PathLike, own_errors

Changes: TypeAlias = Mapping[str, Any]
Layer: TypeAlias = Literal["scheduler", "slow", "fast", "realtime"]
Period: TypeAlias = str | float | timedelta


def _plain(value: object) -> object:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, timedelta):
        return f"{value.total_seconds():f}s"
    if isinstance(value, date):
        return value.isoformat()
    if hasattr(value, "tolist"):
        return value.tolist()
    raise InputError(f"a scenario cannot hold {value!r}; give numbers, text, lists and dicts")


def as_arguments(changes: Changes | None) -> list[str]:
    """As after `--set`. JSON is YAML too."""
    if not isinstance(changes, Mapping | None):
        raise InputError("`set` must be a dict, such as {'regulation.capacity': 0.2}")
    return [
        f"{key}={json.dumps(value, default=_plain, ensure_ascii=False)}"
        for key, value in (changes or {}).items()
    ]


def caller(name: str, replaces: Layer, period: Period | None) -> list[str]:
    """The change that leaves a layer to this program."""
    is_seconds = period is not None and not isinstance(period, str | timedelta)
    spelt = f"{period:.9f}s" if is_seconds else period
    return as_arguments({"control.caller": {"name": name, "replaces": replaces, "period": spelt}})


def checked(scenario: PathLike, changes: list[str]) -> _native.Loaded:
    with own_errors():
        loaded = _native.Loaded(os.fspath(scenario), changes)
    warn(loaded.warnings)
    return loaded


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message.removeprefix("warning: "), stacklevel=4)


def free_path(out: PathLike, force: bool) -> Path:
    if os.path.lexists(out) and not force:
        raise InputError(f"{os.fspath(out)} exists already; choose another name, or add force=True")
    return Path(out).absolute()
