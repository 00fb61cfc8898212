#!/bin/sh
# usage: tools/benchmark.sh areas|catalogue|compare|engine|files|package|sample|scenes|gpu [ARGUMENT...]      docs/performance.md and docs/gpu.md explain them.
set -eu
source=$(dirname "$(dirname "$(readlink -f "$0")")")
build=${BFAST_BUILD:-$source/build}
what=${1:-}
case $what in areas | catalogue | compare | engine | files | package | sample | scenes | gpu) shift ;; *) sed -n 2p "$0" >&2 && exit 1 ;; esac
"$source/tools/setup.sh" --tests python3-venv

case $what in
areas)
  [ -e "$build/zonal" ] || /usr/bin/python3 -m venv --system-site-packages "$build/zonal"
  "$build/zonal/bin/pip" install --quiet --no-deps exactextract==0.3.0
  "$build/zonal/bin/python" -B "$source/test/bench/areas.py" "$build" "$@"
  ;;
catalogue)
  "$source/tools/setup.sh" python3-rasterio
  [ -e "$build/odc" ] || /usr/bin/python3 -m venv "$build/odc"
  "$build/odc/bin/pip" install --quiet odc-stac==0.5.3 pystac-client "dask[array]"
  /usr/bin/python3 -B "$source/test/bench/catalogue.py" "$build" "$build/odc/bin/python" "$@"
  ;;
compare)
  /usr/bin/python3 -B "$source/test/bench/compare.py" "$build" "$@"
  ;;
engine)
  [ -e "$build/peers" ] || /usr/bin/python3 -m venv "$build/peers"
  "$build/peers/bin/pip" install --quiet nrt==0.3.0 threadpoolctl
  "$build/peers/bin/pip" install --quiet --no-deps zeit-cdts==2.2.0
  # These would keep OpenBLAS from choosing the kernels that suit this CPU.
  env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE "$build/peers/bin/python" "$source/test/bench/peers.py" "$build" "$@"
  ;;
files)
  /usr/bin/python3 "$source/test/bench/files.py" "$build" "$@"
  ;;
package)
  "$source/tools/venv.sh" --wheel
  "$build/venv/bin/python" -B "$source/test/bench/package/in_memory.py" "$build"
  "$build/venv/bin/python" -B "$source/test/bench/package/on_workers.py"
  # The peers get a Python of their own. zeit-cdts is imported without its libraries for deep learning.
  [ -e "$build/rivals" ] || /usr/bin/python3 -m venv "$build/rivals"
  "$build/rivals/bin/pip" install --quiet nrt==0.3.0 threadpoolctl "dask[array]" geopandas pystac-client rioxarray \
    scikit-learn stackstac
  "$build/rivals/bin/pip" install --quiet --no-deps zeit-cdts==2.2.0
  "$build/rivals/bin/pip" install --quiet --force-reinstall --no-deps --no-index --find-links "$build/dist" bfastmonitor
  env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE "$build/rivals/bin/python" -B "$source/test/bench/package/with_peers.py"
  ;;
sample)
  /usr/bin/python3 -B "$source/test/bench/sample.py" "$build" "$@"
  ;;
scenes)
  "$source/tools/setup.sh" python3-rasterio
  /usr/bin/python3 -B "$source/test/bench/scenes.py" "$build" "$@"
  ;;
gpu)
  [ -e "$build/bin/bfast_cuda_benchmark" ] || { echo "The build found no CUDA toolkit." >&2 && exit 1; }
  BFAST_REQUIRE_GPU=1 "$build/bin/bfast_cuda_device_test" --gtest_brief=1
  "$build/bin/bfast_cuda_benchmark"
  ;;
esac
