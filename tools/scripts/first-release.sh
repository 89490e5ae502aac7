#!/usr/bin/env bash
# Builds the first release from the repository's history, for the benchmarks to run against: its binary as DIR/iesim,
# and its Python package in DIR/wheel/site. Usage: first-release.sh VENV DIR
set -euo pipefail

commit=6f41fd5
venv=$(realpath "${1:?usage: first-release.sh VENV DIR}")
mkdir -p "${2:?usage: first-release.sh VENV DIR}"
out=$(realpath "$2")
if [[ -x $out/iesim ]]; then
    exit 0
fi
if ! git cat-file -e "$commit" 2>/dev/null; then
    echo "error: the benchmarks run against commit $commit, which this checkout lacks" >&2
    echo "  help: fetch the whole history, as with \`git fetch --unshallow\`" >&2
    exit 1
fi
mkdir -p "$out/source"
git archive "$commit" | tar -x -C "$out/source"
cd "$out/source"
export CARGO_TARGET_DIR=$out/source/target
cargo build --release --locked
scripts/wheel.sh "$venv" "$out/wheel"
# Copied last, so that an interrupted build is done again.
cp target/release/iesim "$out/iesim"
