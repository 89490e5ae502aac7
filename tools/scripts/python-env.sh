#!/usr/bin/env bash
# Makes a virtual environment with the pinned packages, unless it is up to date. Usage: python-env.sh DIR [LIST]
set -euo pipefail

venv=${1:?usage: python-env.sh DIR}
wanted=${2:-$(dirname "$0")/requirements.txt}
installed=$venv/requirements.txt

if cmp -s "$wanted" "$installed" && "$venv/bin/python" -c 'import numpy' 2>/dev/null; then
    exit 0
fi
if ! python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
    echo "error: the pinned packages need Python 3.11, but python3 is $(python3 --version)" >&2
    echo "  help: put a newer python3 first on the PATH" >&2
    exit 1
fi
python3 -m venv --clear "$venv"
"$venv/bin/python" -m pip install --quiet --disable-pip-version-check --requirement "$wanted"
# Copied last, so that an interrupted install is done again.
cp "$wanted" "$installed"
