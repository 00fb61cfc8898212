#!/bin/sh
# Makes build/venv (or $BFAST_BUILD/venv), a Python with all that the package's tests, notebooks and benchmarks need.
# With --wheel, it also builds the wheel and installs it there.
# usage: tools/venv.sh [--wheel]
set -eu
source=$(dirname "$(dirname "$(readlink -f "$0")")")
build=${BFAST_BUILD:-$source/build}
BFAST_CMAKE_OPTIONS=-DBFAST_WITH_OTB=OFF "$source/tools/setup.sh" --no-build python3-dev python3-venv
[ -e "$build/venv/bin/pip" ] || /usr/bin/python3 -m venv "$build/venv"
"$build/venv/bin/pip" install --quiet --requirement "$source/test/python/requirements.txt"
if [ "${1:-}" = --wheel ]; then
  "$source/tools/wheel.sh"
  "$build/venv/bin/pip" install --quiet --force-reinstall --no-deps --no-index --only-binary :all: \
    --find-links "$build/dist" bfastmonitor
fi
