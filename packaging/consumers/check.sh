#!/usr/bin/env bash
# Builds and runs the README's C and C++ programs outside the checkout, by every route of docs/install.md.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
target=$(cd "$root" && realpath -m "${CARGO_TARGET_DIR:-target}")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
# Make's job server does not reach the makes below.
unset MAKEFLAGS

cp "$root/packaging/consumers/CMakeLists.txt" .
for language in c cpp; do
    sed -n "/^\`\`\`$language\$/,/^\`\`\`\$/p" "$root/README.md" | grep -v '^```' >"readme.$language"
done

# Both programs print the vol at a strike that was quoted at 23%.
run() {
    [[ $("$1") == *0.23* ]] || { echo "$1 printed: $("$1")" >&2; exit 1; }
}

with_cmake() {
    local folder=$1 program
    shift
    cmake -S . -B "$folder" "$@" >/dev/null
    cmake --build "$folder" --parallel 2 >/dev/null
    for program in c-shared c-static cpp-shared cpp-static; do
        run "$folder/$program"
    done
    [[ $(readelf -d "$folder/c-shared") == *librnm.so* && $(readelf -d "$folder/c-static") != *librnm.so* ]]
}

echo "make install, staged and then moved"
make -s -C "$root" install DESTDIR="$scratch/a stage" PREFIX=/opt/rnm
mv "a stage/opt/rnm" prefix
[[ $(readelf -d prefix/lib/librnm.so) == *"soname: [librnm.so.0]"* ]]
diff <(nm -D --defined-only --format=just-symbols prefix/lib/librnm.so | sort) \
    <(grep -o '\brnm_[a-z_]*(' "$root/tests/interface.txt" | tr -d '(' | sort)

echo "pkg-config"
export PKG_CONFIG_PATH=$scratch/prefix/lib/pkgconfig
read -ra flags <<<"$(pkg-config --cflags --libs rnm)"
c++ -std=c++17 readme.cpp "${flags[@]}" -o shared
LD_LIBRARY_PATH=prefix/lib run ./shared
read -ra flags <<<"$(pkg-config --static --cflags --libs rnm)"
cc readme.c -Wl,-Bstatic -lrnm -Wl,-Bdynamic,--as-needed "${flags[@]}" -o static
run ./static

echo "find_package, on the archive of make dist"
make -s -C "$root" dist
mkdir unpacked
tar -C unpacked --strip-components=1 -xf "$target/dist/rnm-$(pkg-config --modversion rnm)-$(uname -m)-linux.tar.gz"
with_cmake found -DCMAKE_PREFIX_PATH="$scratch/unpacked"

echo "FetchContent"
"$root/packaging/snapshot.sh" origin
# The folder keeps the dependencies from one test to the next.
with_cmake fetched -DRNM_URL="file://$scratch/origin" -DRNM_TARGET_DIR="$target/consumers"
