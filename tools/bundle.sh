#!/bin/sh
# Sets up, builds, and leaves in build/ a tarball that runs without OTB and without root. Needs Debian's own OTB.
set -eu
tools=$(dirname "$(readlink -f "$0")")
build=${BFAST_BUILD:-$tools/../build}
"$tools/setup.sh"
"$tools/../cmake/bundle/pack.sh" "$build" "$build"
