#!/usr/bin/env bash
# Makes a git repository of the checkout as it stands, uncommitted work included, to test installing from a git URL.
#     snapshot.sh FOLDER
set -euo pipefail
mkdir -p "$1"
tar -C "$(dirname "$0")/.." --exclude=target --exclude=.git -cf - . | tar -C "$1" --no-same-owner -xf -
git -C "$1" init -q -b main
git -C "$1" add -A
git -C "$1" -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false commit -qm snapshot
