#!/usr/bin/env bash
# Checks CMake's cross-builds, and `make install` for macOS as far as Linux can.
#     platforms.sh CROSS_FOLDER
set -euo pipefail
cross=$(realpath "$1")
# shellcheck source=packaging/consumers/consumer.sh
source "$(dirname "$0")/consumer.sh"

echo "Rust's names for platforms"
cmake -P "$root/packaging/consumers/rust_targets.cmake"

# A mock cargo: it reports the MSVC toolchain, and supplies the libraries already built for the target that it is given.
cat >cargo <<CARGO
#!/usr/bin/env bash
set -eu
[[ \$1 != -vV ]] || exec echo "host: x86_64-pc-windows-msvc"
echo "\$*" >"$scratch/arguments"
while [[ \$1 != --target ]]; do shift; done
mkdir -p "\$4/\$2/release"
find "$cross/\$2/release" -maxdepth 1 \( -name 'librnm.*' -o -name rnm.dll \) -exec ln -sft "\$4/\$2/release" {} +
CARGO
chmod +x cargo
from_source=(-DRNM_URL=unused -DFETCHCONTENT_SOURCE_DIR_RNM="$root" -DRNM_CARGO="$scratch/cargo")

echo "CMake with MinGW"
cmake_build windows "${from_source[@]}" "${for_windows[@]}"
grep -q -- '-Clinker=.*/x86_64-w64-mingw32-gcc' arguments
use_wine "$cross/x86_64-pc-windows-gnu/release"
cp windows/_deps/rnm-build/target/x86_64-pc-windows-gnu/release/rnm.dll windows
run_all windows .exe wine

echo "CMake for aarch64"
cmake_build aarch64 "${from_source[@]}" -DCMAKE_SYSTEM_NAME=Linux \
    -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++
grep -q -- '-Clinker=.*/aarch64-linux-gnu-gcc' arguments
run_all aarch64 "" qemu-aarch64 -L /usr/aarch64-linux-gnu

echo "make install for macOS, with LLVM's linker and a library of empty functions"
mkdir -p mac/release
apple=(clang --target=arm64-apple-macos11)
{ grep -o '\brnm_[a-z_]*(' "$root/tests/interface.txt" | tr -d '(' | sort | tee functions && echo internal; } |
    sed 's/.*/void &(void) {}/' | "${apple[@]}" -x c -c - -o empty.o
llvm-ar --format=darwin rcs mac/release/librnm.a empty.o
make -s -C "$root" install KERNEL=Darwin CARGO_TARGET_DIR="$scratch/mac" PREFIX="$scratch/mac/prefix" \
    CC="${apple[*]}" LDFLAGS="-fuse-ld=lld -nostdlib" SYSTEM_LIBRARIES=
library=mac/prefix/lib/librnm.dylib
[[ $(readlink $library) == librnm.0.dylib && $(llvm-objdump --macho --dylib-id $library) == *@rpath/librnm.0.dylib ]]
llvm-nm --extern-only --defined-only --format=just-symbols $library | sed 's/^_//' | sort | diff functions -
grep -qF "/lib/$(basename "$(realpath $library)")\"" mac/prefix/lib/cmake/rnm/rnmConfig.cmake
