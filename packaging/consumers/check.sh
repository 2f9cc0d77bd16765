#!/usr/bin/env bash
# Builds and runs the README's C and C++ programs outside the checkout, for each installation method in docs/install.md.
set -euo pipefail
# shellcheck source=packaging/consumers/consumer.sh
source "$(dirname "$0")/consumer.sh"
target=$(cd "$root" && realpath -m "${CARGO_TARGET_DIR:-target}")

echo "make install, staged and then moved"
make -s -C "$root" install DESTDIR="$scratch/a stage" PREFIX=/opt/rnm
mkdir system
mv "a stage/opt/rnm" system/usr
[[ $(readelf -d system/usr/lib/librnm.so) == *"soname: [librnm.so.0]"* ]]
diff <(nm -D --defined-only --format=just-symbols system/usr/lib/librnm.so | sort) \
    <(grep -o '\brnm_[a-z_]*(' "$root/tests/interface.txt" | tr -d '(' | sort)

echo "pkg-config and find_package, through /lib -> usr/lib"
ln -s usr/lib system/lib
export PKG_CONFIG_PATH=$scratch/system/lib/pkgconfig
read -ra flags <<<"$(pkg-config --cflags --libs rnm)"
c++ -std=c++17 readme.cpp "${flags[@]}" -o shared
LD_LIBRARY_PATH=system/lib run ./shared
read -ra flags <<<"$(pkg-config --static --cflags --libs rnm)"
cc readme.c -Wl,-Bstatic -lrnm -Wl,-Bdynamic,--as-needed "${flags[@]}" -o static
run ./static
cmake_build found -Drnm_DIR="$scratch/system/lib/cmake/rnm"
run_all found ""

echo "requests for a version"
version=$(pkg-config --modversion rnm)
mkdir versions
while read -r expected request; do
    printf '%s\n' 'cmake_minimum_required(VERSION 3.19)' 'project(versions NONE)' "find_package(rnm $request QUIET)" \
        "message(STATUS \"found \${rnm_FOUND}\")" >versions/CMakeLists.txt
    [[ $(cmake -S versions -B versions/build -DCMAKE_PREFIX_PATH="$scratch/system/usr") == *"found $expected"* ]] ||
        fail "find_package(rnm $request) should set rnm_FOUND to $expected"
done <<REQUESTS
1
1 0.0.1
1 $version EXACT
0 0.0.1 EXACT
0 999
1 0.0.1...$version
1 $version...<999
0 0.0.1...<$version
0 0.0.1...0.0.2
0 998...999
REQUESTS

echo "FetchContent"
"$root/packaging/snapshot.sh" origin
# The folder keeps the dependencies from one test to the next. Optimising would triple the time and test nothing more.
CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off \
    cmake_build fetched -DRNM_URL="file://$scratch/origin" -DRNM_TARGET_DIR="$target/consumers"
run_all fetched ""
