#!/bin/sh
# Sets up, builds, simulates a cloudy scene, monitors it, and leaves pictures in build/demo.
set -eu
tools=$(dirname "$(readlink -f "$0")")
"$tools/setup.sh" gdal-bin
build=$(readlink -f "${BFAST_BUILD:-$tools/../build}")
mkdir -p "$build/demo"
cd "$build/demo"

../bin/otbcli_BFASTSimulate -scene cloudy -width 600 -height 400 -out ndvi.tif -truth truth.tif
../bin/otbcli_BFASTMonitor -in ndvi.tif -start 2016-01-01 -preset watch -minmag 1000 -style true -out breaks.tif
../bin/otbcli_BFASTPixel -like breaks.tif -col 190 -row 194 -out pixel.svg

printf '%s\n' 'nv 240 240 240' '2016 13 8 135' '2017.5 204 71 120' '2019 240 220 33' >colours.txt
for name in breaks truth; do
  gdaldem color-relief -q "$name.tif" colours.txt "$name.png"
done
echo "Break dates, from blue (2016) to yellow (2018): $PWD/breaks.png"
echo "The true ones are in truth.png beside it, and one pixel's series in pixel.svg."
