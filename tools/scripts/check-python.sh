#!/usr/bin/env bash
# Lints all Python below the working directory, and checks the types of all but tests. Usage: check-python.sh VENV
set -euo pipefail

python=${1:?usage: check-python.sh VENV}/bin/python
files=()
sources=()
while IFS= read -rd '' file; do
    files+=("$file")
    case $file in
    */tests/* | */test_*.py | *_test.py | */conftest.py) ;;
    *) sources+=("$file") ;;
    esac
done < <(find . -type d \( -name target -o -name venv -o -name '.?*' \) -prune -o -name '*.py' -print0)

if ((${#files[@]} > 0)); then
    "$python" -m ruff check "${files[@]}"
    "$python" -m ruff format --check "${files[@]}"
fi
if ((${#sources[@]} > 0)); then
    "$python" -m mypy "${sources[@]}"
fi
