# shellcheck shell=bash
# Sourced by the checks beside it. Enters a scratch folder that holds a user's project with the README's programs.
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit
# Make's job server is not available to the nested make commands.
unset MAKEFLAGS

fail() {
    echo "$*" >&2
    exit 1
}

# readme_code LANGUAGE: the README's blocks in that language.
readme_code() { sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/p" "$root/README.md" | grep -v '^```'; }

cp "$root/packaging/consumers/CMakeLists.txt" .
readme_code c >readme.c
readme_code cpp >readme.cpp

# Both programs print the vol at a strike that was quoted at 23%.
run() {
    local printed
    printed=$("$@")
    [[ $printed == *0.23* ]] || fail "$* printed: $printed"
}

# cmake_build FOLDER OPTIONS...
cmake_build() {
    cmake -S . -B "$@" >/dev/null
    cmake --build "$1" --parallel 2 >/dev/null
}

# run_all FOLDER SUFFIX RUNNER...: runs the four programs, and checks that only shared linking loads the library.
run_all() {
    local program
    for program in c-shared c-static cpp-shared cpp-static; do
        run "${@:3}" "$1/$program$2"
    done
    local needs='(NEEDED|DLL Name:) +[^ ]*rnm\.(so|dll)'
    [[ $(objdump -p "$1/c-shared$2") =~ $needs ]] || fail "$1/c-shared$2 does not load the library"
    [[ ! $(objdump -p "$1/c-static$2") =~ $needs ]] || fail "$1/c-static$2 loads the library"
}

# shellcheck disable=SC2034
for_windows=(-DCMAKE_SYSTEM_NAME=Windows -DCMAKE_EXE_LINKER_FLAGS=-static
    -DCMAKE_C_COMPILER=x86_64-w64-mingw32-gcc-win32 -DCMAKE_CXX_COMPILER=x86_64-w64-mingw32-g++-win32)

# use_wine WINDOWS_BUILD: Wine gets the one DLL that it lacks, and nothing else from the build folder.
use_wine() {
    mkdir wine
    cp "$1/bcryptprimitives.dll" wine
    WINEPREFIX=$(realpath -m "$1/../../wine")
    export WINEPREFIX WINEDEBUG=-all WINEPATH=$scratch/wine
}
