#!/usr/bin/env bash
# Runs the README's commands for each download, outside the checkout and with no Rust on the PATH.
# `make test-r` installs the R tarball.
#     downloads.sh DIST_FOLDER WINDOWS_BUILD
set -euo pipefail
dist=$(realpath "$1")
windows_build=$(realpath "$2")
# shellcheck source=packaging/consumers/consumer.sh
source "$(dirname "$0")/consumer.sh"

mkdir path
ln -s /usr/bin/* path
rm -f path/cargo* path/rust*
export PATH=$scratch/path
unset LD_LIBRARY_PATH PYTHONPATH
use_wine "$windows_build"

mkdir downloads
cp "$dist/SHA256SUMS" downloads
awk '{ print $2 }' "$dist/SHA256SUMS" | (cd "$dist" && xargs cp -t "$scratch/downloads")
(cd downloads && sha256sum --check --quiet SHA256SUMS)

section=$(sed -n '/^## Downloads$/,/^## /p' "$root/README.md")
while read -r name; do
    [[ -f downloads/$name ]] || fail "the README names $name, which make dist did not write"
done < <(grep -oE 'rnm[-_][0-9][-_.a-z0-9]*\.(tar\.gz|zip)' <<<"$section")

# commands LEAD: prints the code block that follows **LEAD.** in the README's Downloads section.
commands() {
    awk -v lead="**$1.**" 'index($0, lead) == 1 { found = 1 } found && /^```/ { if (code++) exit; next } code' <<<"$section"
}

# has_fit FOLDER: the command printed its summary and drew its plot.
has_fit() {
    grep -q variance_swap_vol printed || fail "the command printed: $(<printed)"
    grep -q '</svg>' "$1/chain.svg"
}

echo "Linux"
commands Linux | (cd downloads && bash -e) >printed
linux=$(echo "$scratch"/downloads/rnm-*-linux)
has_fit downloads
cmake_build linux -DCMAKE_PREFIX_PATH="$linux"
run_all linux ""

echo "Windows"
unzip -q downloads/rnm-*-windows.zip
windows=$(echo "$scratch"/rnm-*-windows)
commands Windows >"$windows/readme.bat"
(cd "$windows" && wine cmd /c readme.bat) >printed
has_fit "$windows"
cmake_build windows -DCMAKE_PREFIX_PATH="$windows" "${for_windows[@]}"
WINEPATH="$WINEPATH;$windows/bin" run_all windows .exe wine

echo "Excel"
unzip -q downloads/rnm-*-excel.zip
excel=$(echo "$scratch"/rnm-*-excel)
unzip -tq "$excel/$(grep -om1 '[-_a-z]*\.xlsx' <<<"$section")"
# This mock of Excel loads the rnm.xll of the current folder, and prints RNM.SUMMARY of RNM.FIT of a file's cells.
mkdir host
cp "$windows_build/sheet.exe" "$windows/bin/rnm.dll" downloads/chain.csv host
(cd "$excel" && wine ../host/sheet.exe ../host/chain.csv) >printed
[[ $(grep -c '^[0-9]' printed) == 4 ]] || fail "the sample has four maturities, but the add-in gave: $(<printed)"

echo "Python"
commands Python | (cd downloads && bash -e) >printed
# The sample's spot is 100, so its 1% and 99% quantiles lie on either side.
tail -n 1 printed | tr -d '[]' | awk '{ exit !(NF == 2 && 0 < $1 && $1 < 100 && 100 < $2) }' ||
    fail "Python printed: $(<printed)"

echo "notices"
for folder in "$linux/share/doc/rnm" "$windows/share/doc/rnm" "$excel"; do
    cmp "$root/NOTICE" "$folder/NOTICE"
done
for wheel in downloads/*.whl; do
    unzip -p "$wheel" '*/NOTICE' | cmp "$root/NOTICE" -
done
tar -xOf downloads/rnm_[0-9]*.tar.gz rnm/inst/NOTICE | cmp "$root/NOTICE" -
