#!/usr/bin/env bash
# Checks the R package outside the checkout: against roxygen2, as a tarball, by lintr, against C, from a git URL, and
# in the docs.
#     check.sh LIBRNM_A
set -euo pipefail
library=$(realpath "$1")
package=$(cd "$(dirname "$0")/.." && pwd)
root=$(cd "$package/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset MAKEFLAGS RNM_STATIC_LIBRARY

# An empty repository keeps R from looking for one on the network.
mkdir -p repository/src/contrib from-git home
touch repository/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$scratch/repository'))" >profile.R
export R_PROFILE_USER=$scratch/profile.R

"$package/tools/docs.sh" --check

"$package/tools/tarball.sh" .
# This is the one compile of the library. With an empty home, Cargo has no crates but those of the tarball.
# Full optimisation would only take longer.
export CARGO_PROFILE_RELEASE_OPT_LEVEL=1 CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16
if ! env -u CARGO_HOME RUSTUP_HOME="${RUSTUP_HOME:-$HOME/.rustup}" HOME="$scratch/home" CARGO_NET_OFFLINE=true \
    R_LIBS="$(Rscript -e 'cat(.libPaths(), sep = ":")')" R CMD check --no-manual rnm_*.tar.gz ||
    grep -E 'WARNING|ERROR' rnm.Rcheck/00check.log; then
    tail -n 60 rnm.Rcheck/00install.out rnm.Rcheck/tests/*.Rout*
    exit 1
fi
grep -h '^\[ FAIL' rnm.Rcheck/tests/testthat.Rout | tail -n 1

# CRAN's rules for Rust: the compiler's version comes first, the home stays empty, and each crate has its authors.
grep -m 1 -E '^rustc [0-9]|Compiling' rnm.Rcheck/00install.out | grep '^rustc'
diff /dev/null <(find home -mindepth 1)
diff <(tar -xOf rnm_*.tar.gz rnm/src/rust/vendor.tar.xz | tar -tJ | grep -c '^vendor/[^/]*/$') \
    <(grep -c '^  Authors: .' rnm.Rcheck/rnm/AUTHORS)

# The linter finds the package's own names in an installed copy.
R_LIBS=$scratch/rnm.Rcheck Rscript -e \
    "setwd('$package'); found <- lintr::lint_dir(); print(found); quit(status = length(found) > 0)"

cc -std=c99 -I"$root/include" -I"$root/bindings/c" "$package/tools/reference.c" "$library" -lpthread -ldl -lm -o reference
./reference >reference.txt
R_LIBS=rnm.Rcheck Rscript "$package/tools/agree.R" reference.txt "$root/include/rnm.h"

"$root/packaging/snapshot.sh" origin
# A checkout on Windows would make text files of symbolic links.
diff /dev/null <(find origin/bindings/r -type l)
export R_LIBS=$scratch/from-git RNM_STATIC_LIBRARY=$library
Rscript -e "remotes::install_git('file://$scratch/origin', subdir = 'bindings/r', git = 'external', build = FALSE, quiet = TRUE)"
for page in README.md docs/r.md; do
    sed -n "/^\`\`\`r\$/,/^\`\`\`\$/p" "$root/$page" | grep -v '^```' >page.R
    Rscript -e 'options(warn = 2); source("page.R", echo = TRUE)' >page.out
    echo "the R code of $page runs"
done
