#!/bin/sh
# Sets up, builds and runs all tests. Arguments go to CTest.
set -eu
tools=$(dirname "$(readlink -f "$0")")
"$tools/setup.sh" --tests
# One more than there are cores, as some tests wait for servers and ranks.
ctest --test-dir "${BFAST_BUILD:-$tools/../build}" --output-on-failure --parallel $(($(nproc) + 1)) "$@"
