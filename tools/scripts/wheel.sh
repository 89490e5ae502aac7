#!/usr/bin/env bash
# Builds the wheel into DIR, and unpacks it into DIR/site for PYTHONPATH. Usage: wheel.sh VENV DIR
set -euo pipefail

venv=${1:?usage: wheel.sh VENV DIR}
out=${2:?usage: wheel.sh VENV DIR}
rm -rf "$out/site" "$out"/iesim-*.whl
"$venv/bin/maturin" build --release --interpreter "$venv/bin/python" --out "$out"
"$venv/bin/python" -m zipfile --extract "$out"/iesim-*.whl "$out/site"
