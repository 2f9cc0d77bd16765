#!/usr/bin/env bash
# Installs the program from the checkout and from a git URL, and runs the README's commands with it.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$root"
unset MAKEFLAGS
# The folder keeps the dependencies from one test to the next.
install=(cargo install --quiet --locked --debug --target-dir "$(realpath -m "${CARGO_TARGET_DIR:-target}")/install")

packaging/snapshot.sh "$scratch/origin"
"${install[@]}" --root "$scratch/from-path" --path cli
"${install[@]}" --root "$scratch/from-git" --git "file://$scratch/origin" rnm-cli
cd "$scratch/origin"
for route in from-path from-git; do
    awk '/^```/ { code = !code } code && /^rnm /' README.md docs/cli.md |
        PATH=$scratch/$route/bin:$PATH bash -e >"$scratch/out" 2>&1 ||
        { cat "$scratch/out" >&2; exit 1; }
    grep -q variance_swap_vol "$scratch/out"
    echo "installed $route"
done
