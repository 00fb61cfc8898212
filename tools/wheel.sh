#!/bin/sh
# Builds the Python package's source distribution and its repaired wheel into build/dist (or $BFAST_BUILD/dist).
# The wheel has the CUDA engine where a toolkit is found. BFAST_CMAKE_OPTIONS go to CMake.
# usage: tools/wheel.sh [PYTHON]
set -eu
source=$(dirname "$(dirname "$(readlink -f "$0")")")
build=$(readlink -m "${BFAST_BUILD:-$source/build}")
python=${1:-/usr/bin/python3}
BFAST_CMAKE_OPTIONS=-DBFAST_WITH_OTB=OFF "$source/tools/setup.sh" --no-build python3-dev python3-venv

# Each Python keeps its tools and its objects, so that a second run compiles only what has changed.
work=$build/wheel/$("$python" -c 'import sys; print(sys.implementation.cache_tag)')
[ -e "$work/tools/bin/pip" ] || "$python" -m venv "$work/tools"
PATH=$work/tools/bin:$PATH
pip install --quiet auditwheel==6.8.2 build==1.6.1 nanobind==3.1.0 patchelf==0.19.3.0 scikit-build-core==1.2.1
rm -rf "$work/raw"
CMAKE_ARGS=${BFAST_CMAKE_OPTIONS:-} python -m build --sdist --wheel --no-isolation --outdir "$work/raw" \
  --config-setting "build-dir=$work/cmake" "$source"
# cuBLAS has 600 MB, and is needed only where there is a GPU.
auditwheel repair --exclude 'libcublas*' --wheel-dir "$build/dist" "$work"/raw/*.whl
cp "$work"/raw/*.tar.gz "$build/dist"
ls "$build/dist"
