#!/bin/sh
# Sets up, builds, simulates a cloudy scene, monitors it, and leaves a report on made-up farms in build/demo.
set -eu
source=$(dirname "$(dirname "$(readlink -f "$0")")")
"$source/tools/setup.sh"
build=$(readlink -f "${BFAST_BUILD:-$source/build}")
mkdir -p "$build/demo"
cd "$build/demo"

../bin/otbcli_BFASTSimulate -scene cloudy -width 600 -height 400 -out ndvi.tif -truth truth.tif
../bin/otbcli_BFASTMonitor -in ndvi.tif -start 2016-01-01 -preset watch -minmag 1000 -style true -out breaks.tif
../bin/otbcli_BFASTPixel -like breaks.tif -col 190 -row 194 -out pixel.svg
../bin/otbcli_BFASTPatches -in breaks.tif -minarea 0.5 -out patches.gpkg -classes years.tif
../bin/otbcli_BFASTReport -in breaks.tif -zones "$source/examples/farms.geojson" -from 2018-01-01 -minarea 0.5 \
  -title "Simulated farms" -table farms.csv -out farms.html
../bin/otbcli_BFASTSample -in years.tif -buffer 1 -like breaks.tif -page label.html

echo "Open the report in a browser: $PWD/farms.html"
echo "Beside it are its table farms.csv, the breaks and their patches, the true breaks, and one pixel's plot."
echo "In label.html you can label a sample of the map, for an area with a confidence interval."
