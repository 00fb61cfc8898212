#!/bin/sh
# Fuzzes the date parsers under ASan and UBSan. Needs Debian's clang and libclang-rt-dev.
# usage: tools/fuzz.sh [SECONDS]
set -eu
cd "$(dirname "$(readlink -f "$0")")/.."
work=${BFAST_BUILD:-build}/fuzz
mkdir -p "$work/corpus"
clang++ -std=c++17 -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -Iinclude -Isrc \
  $(gdal-config --cflags) test/dates/DatesFuzzer.cxx src/text/*.cxx src/dates/*.cxx \
  $(ls src/raster/*.cxx | grep -v FillCensus) \
  src/raster/cube/*.cxx $(gdal-config --libs) -ltiff -o "$work/dates"

# The texts of the tests are the seeds.
grep -o '"[^"]*[0-9][0-9][^"]*"' test/dates/*Test.cxx test/app/test_dates.py -h | tr -d '"' | {
  count=0
  while read -r text; do
    printf '%b' "$text" >"$work/corpus/seed$((count += 1))"
  done
}
test/support/fixed_addresses.sh "$work/dates" "$work/corpus" -max_total_time="${1:-600}" -max_len=600 -timeout=5 \
  -artifact_prefix="$work/"
