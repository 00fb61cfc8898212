#!/bin/sh
# Sets up, builds and runs all tests. Arguments go to CTest.
set -eu
tools=$(dirname "$(readlink -f "$0")")
build=${BFAST_BUILD:-$tools/../build}
"$tools/setup.sh" --tests
# The hectares of zones are compared with those of exactextract, which Debian does not package.
if [ -e "$build/bin/otbcli_BFASTReport" ] && [ ! -e "$build/pypi/exactextract" ]; then
  /usr/bin/python3 -m pip install --quiet --no-deps --target "$build/pypi" exactextract==0.3.0
fi
# One more than there are cores, as some tests wait for servers and ranks.
ctest --test-dir "$build" --output-on-failure --parallel $(($(nproc) + 1)) "$@"
