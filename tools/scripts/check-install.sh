#!/usr/bin/env bash
# Installs iesim as users do, each time into a clean environment outside the checkout, and runs the reference day there.
# Usage: check-install.sh [wheel] [pip] [cargo]
# Each result must have the bits of target/release/iesim's. `wheel` takes the one in target/wheel; the other two build
# the last commit from nothing.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
url=file://$(dirname "$(git -C "$root" rev-parse --path-format=absolute --git-common-dir 2>/dev/null || echo "$root/.git")")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset IESIM_PYTHON PYTHONPATH CARGO_TARGET_DIR CMAKE_TOOLCHAIN_FILE
export IESIM_CACHE=$scratch/cache

# Usage: with_pip NAME REQUIREMENT
with_pip() {
    python3 -m venv "$1"
    "$1/bin/pip" install --quiet --disable-pip-version-check --no-compile "$2"
    "$1/bin/iesim" run reference --out "$1-command.h5" >/dev/null
    "$1/bin/python" -c "import iesim; iesim.run('reference', out='$1-python.h5')"
}

"$root/target/release/iesim" run reference --out binary.h5 >/dev/null
for route in "${@:?usage: check-install.sh [wheel] [pip] [cargo]}"; do
    case $route in
    wheel) with_pip wheel "$root"/target/wheel/iesim-*.whl ;;
    pip) with_pip pip "git+$url@$(git -C "$root" rev-parse HEAD)" ;;
    cargo)
        cargo install --quiet --locked --git "$url" --rev "$(git -C "$root" rev-parse HEAD)" --root cargo iesim
        cargo/bin/iesim run reference --out cargo.h5 >/dev/null
        ;;
    *)
        echo "error: \`$route\` is not one of wheel, pip, cargo" >&2
        exit 2
        ;;
    esac
done

"$root/target/venv/bin/python" -B "$root/tests/digest_results.py" . | python3 -c '
import json, sys
digests = json.load(sys.stdin)
for name, digest in digests.items():
    print(name, digest[:16])
sys.exit(len(set(digests.values())) > 1 and "error: these results differ")'
