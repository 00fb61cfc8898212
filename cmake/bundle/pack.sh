#!/bin/bash
# Packs a build with all that it loads but glibc, MPI and NVIDIA's libraries, and prints the tarball's path.
# usage: pack.sh BUILD FOLDER [GZIP_LEVEL]
set -euo pipefail
here=$(dirname "$(readlink -f "$0")")
build=$1
folder=$(readlink -f "$2")
level=${3:-6}
cached() { sed -n "s/^$1:[A-Z]*=//p" "$build/CMakeCache.txt"; }
fail() {
  echo "$1" >&2
  exit 1
}
[[ $(cached BFAST_OTB_PREFIX) == /usr ]] ||
  fail "The tarball is made from Debian's packages, but $build uses the OTB in $(cached BFAST_OTB_PREFIX)."

name=bfastmonitor-$(cached CMAKE_PROJECT_VERSION)-linux-$(uname -m)
work=$(mktemp -d "$folder/.bundle-XXXXXX")
trap 'rm -rf "$work"' EXIT
root=$work/$name
otb=$root/bundled-otb

cmake --install "$build" --prefix "$root" --strip >/dev/null
# Links to the host's OTB, and what needs more than the tarball has.
find "$root" -type l -lname '/*' -delete
rm -rf "$root"/{include,lib/cmake,lib/otb/mpi,bin/otbmpi_*,bin/otbgui_*}
sed -i '/|BFAST/!d' "$root/share/otb/description/algs.txt"

mkdir -p "$otb"/{bin,lib,share,copyright}
cp "$here/otbenv.profile" "$otb"
launcher=/usr/bin/otbApplicationLauncherCommandLine
cp "$launcher" "$otb/bin"
cp -rL /usr/share/{gdal,proj} "$otb/share"
cp -rL /usr/share/common-licenses "$otb/copyright"

package_of() {
  local file
  file=$(readlink -f "$1")
  # Packages list some files under /lib, which is a link to /usr/lib.
  LC_ALL=C grep -lxF -e "$file" -e "${file#/usr}" /var/lib/dpkg/info/*.list | sed 's|.*/||; s|[.]list$||' ||
    fail "$1 is in no Debian package, so its licence is not known."
}
# Highway is compiled in.
packages=$(for file in "$launcher" /usr/share/{gdal,proj/proj.db} "$(cached BFAST_HIGHWAY_DIR)/hwy/highway.h"; do
  package_of "$file" || exit
done)
needed=$(env -u LD_LIBRARY_PATH ldd "$launcher" "$root"/lib/otb/applications/*.so)
! grep 'not found' <<<"$needed" >&2 || fail "Those libraries are missing."
for library in $(grep -vF "$root" <<<"$needed" | awk '$2 == "=>" {print $3}' | sort -u); do
  package=$(package_of "$library")
  if [[ $package != libc6:* ]]; then
    cp -L "$library" "$otb/lib"
    packages+=$'\n'$package
  fi
done

for package in $(sort -u <<<"$packages"); do
  cp -L "/usr/share/doc/${package%:*}/copyright" "$otb/copyright/${package%:*}"
  dpkg-query -W -f '${Package} ${Version} https://snapshot.debian.org/package/${source:Package}/${source:Version}/\n' \
    "$package"
done >"$otb/copyright/SOURCES"

tar -C "$work" --owner=0 --group=0 --mode=a+rX,go-w -I "gzip -$level" -cf "$work/$name.tar.gz" "$name"
mv "$work/$name.tar.gz" "$folder"
echo "$folder/$name.tar.gz"
