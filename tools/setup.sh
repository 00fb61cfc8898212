#!/bin/sh
# Installs the Debian packages that are missing, and builds into build/ (or $BFAST_BUILD).
# usage: tools/setup.sh [--tests] [PACKAGE...]
set -eu
source=$(dirname "$(dirname "$(readlink -f "$0")")")
build=${BFAST_BUILD:-$source/build}

packages="g++ cmake ninja-build libotb-dev otb-bin libotb-apps otb-qgis otb-testdriver libinsighttoolkit4-dev
  libgdal-dev gdal-bin libtiff-dev libfftw3-dev libtinyxml-dev libhwy-dev libboost-filesystem-dev
  libboost-serialization-dev"
options=
if [ "${1:-}" = --tests ]; then
  shift
  packages="$packages libgtest-dev libgmock-dev libbenchmark-dev python3-gdal python3-numpy python3-netcdf4
    python3-pytest python3-qgis qgis-providers libopenmpi-dev openmpi-bin make dpkg-dev file procps time"
  options=-DBUILD_TESTING=ON
fi

missing=
for package in $packages "$@"; do
  [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing="$missing $package"
done
if [ -n "$missing" ]; then
  sudo=$([ "$(id -u)" = 0 ] || echo sudo)
  $sudo apt-get update -qq
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    -o Dpkg::Options::=--force-unsafe-io $missing
fi

# OTB's headers take most of the time to compile, and a unity build reads them less often.
[ -e "$build/CMakeCache.txt" ] || options="$options -G Ninja -DCMAKE_UNITY_BUILD=ON"
cmake -S "$source" -B "$build" $options ${BFAST_CMAKE_OPTIONS:-}
cmake --build "$build" --parallel "$(nproc)"
