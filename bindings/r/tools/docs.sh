#!/usr/bin/env bash
# Generates NAMESPACE and man/ from the roxygen comments in R/. With --check, only fails if they are out of date.
#     docs.sh [--check]
set -euo pipefail
if [[ $* != "" && $* != --check ]]; then
    echo "usage: docs.sh [--check]" >&2
    exit 2
fi
package=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# Starting without NAMESPACE and man/ leaves no stale page. DESCRIPTION has roxygen2 source the R files, so nothing is
# compiled. roxygen2 only warns of a malformed comment, and then leaves it out.
cp -R "$package/DESCRIPTION" "$package/R" .
Rscript -e 'withCallingHandlers(suppressMessages(roxygen2::roxygenise()), warning = function(w) stop(conditionMessage(w)))'

if [[ $* != --check ]]; then
    rm -rf "$package/man"
    cp -R NAMESPACE man "$package"
elif ! diff -u "$package/NAMESPACE" NAMESPACE || ! diff -ru "$package/man" man; then
    echo "NAMESPACE or man/ differs from what roxygen2 generates: run 'make r-docs' and commit the result" >&2
    exit 1
fi
