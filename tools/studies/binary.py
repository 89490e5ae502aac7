"""Runs the release binary for the studies."""

import json
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]


def iesim(*arguments: str, settings: Mapping[str, object]) -> Any:
    """What a command prints with `--json`, after `--set` for each of `settings`."""
    changes = [f"--set={key}={value}" for key, value in settings.items()]
    command = [str(ROOT / "target/release/iesim"), *arguments, *changes, "--json"]
    finished = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    if finished.returncode != 0:
        raise SystemExit(f"`{' '.join(command)}` ended with status {finished.returncode}")
    return json.loads(finished.stdout)
