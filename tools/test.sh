#!/bin/sh
# Sets up, builds and runs all tests. Arguments go to CTest.
set -eu
tools=$(dirname "$(readlink -f "$0")")
"$tools/setup.sh" --tests
ctest --test-dir "${BFAST_BUILD:-$tools/../build}" --output-on-failure --parallel "$(nproc)" "$@"
