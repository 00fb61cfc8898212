#!/bin/sh
# clang-format and clang-tidy on all C++, ruff on all Python, mypy on all but the tests, and ESLint on the pages' scripts.
set -eu
cd "$(dirname "$(readlink -f "$0")")/.."
build=${BFAST_BUILD:-build}
tools/setup.sh --tests git clang-format clang-tidy eslint python3-venv

git ls-files -z '*.h' '*.cxx' '*.cu' | xargs -0 clang-format --dry-run --Werror
# A Node.js that is not Debian's does not look where Debian keeps ESLint's modules.
git ls-files -z '*.js' | NODE_PATH=/usr/share/nodejs xargs -0 eslint --format unix --max-warnings 0

[ -e "$build/lint" ] || /usr/bin/python3 -m venv "$build/lint"
"$build/lint/bin/pip" install --quiet ruff==0.17.8 mypy==2.5.0
"$build/lint/bin/ruff" check --no-cache
"$build/lint/bin/ruff" format --no-cache --check examples python qgis test tools
"$build/lint/bin/mypy" --cache-dir "$build/lint/cache" qgis/bfastmonitor test/bench/*.py tools
# The package gets a run of its own, as it has the name of the QGIS plugin, and needs the types of xarray and Dask.
tools/venv.sh
"$build/venv/bin/mypy" --cache-dir "$build/venv/cache" python/bfastmonitor python/write_stub.py test/bench/package

/usr/bin/python3 tools/tidy.py "$build"
