#!/usr/bin/env bash
# Runs the tests of the Python package beside a command that runs the Rust tests, since each leaves a core idle at times.
# Usage: test.sh COMMAND...
set -uo pipefail

cd "$(dirname "$0")/../.."
# Without job control, what runs in the background would ignore the interrupts that tests send.
set -m
log=target/python-tests.log
{ tools/scripts/check-install.sh wheel && PYTHONPATH=$PWD/target/wheel/site target/venv/bin/python -m pytest; } >$log 2>&1 </dev/null &
set +m
trap "kill -- -$! 2>/dev/null" EXIT
"$@"
rust=$?
wait $!
python=$?
cat $log
((rust == 0 && python == 0))
