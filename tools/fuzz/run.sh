#!/usr/bin/env bash
# Coverage-guided fuzzing. Usage: run.sh SECONDS [READER...]. What fails is kept in target/fuzz/READER.
set -euo pipefail

seconds=${1:?usage: run.sh SECONDS [READER...]}
shift
cd "$(dirname "$0")/../.."
root=$PWD/target/fuzz
host=$(rustc -vV | sed -n 's/^host: //p')
coverage=(level=4 inline-8bit-counters pc-table trace-compares)

# With --target, the flags spare the build scripts.
RUSTFLAGS="-Cpasses=sancov-module ${coverage[*]/#/-Cllvm-args=-sanitizer-coverage-} -Coverflow-checks -Copt-level=2" \
    cargo build --release --locked --package iesim-fuzz --features guided --target "$host" --target-dir "$root/build"

readers=${*:-$(sed -n 's/.*name: "\([a-z]*\)",.*/\1/p' tools/fuzz/src/lib.rs)}
for reader in $readers; do
    mkdir -p "$root/$reader/corpus"
    scratch=$(mktemp -d)
    echo "$reader"
    (
        cd "$root/$reader"
        READER=$reader SCRATCH=$scratch "$root/build/$host/release/iesim-fuzz" corpus -dict="$OLDPWD/tools/fuzz/samples/words.dict" \
            -max_total_time="$seconds" -timeout=10 -rss_limit_mb=3000 </dev/null 2>log || { tail -n 40 log; exit 1; }
        tail -n 1 log
    )
    rm -r "$scratch"
done
