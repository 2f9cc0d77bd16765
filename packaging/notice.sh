#!/usr/bin/env bash
# Fails unless NOTICE lists exactly the crates that the library and the command link, each with its licence, and has a
# section for each crate whose terms LICENSE-APACHE does not meet. Its report shows the lines to add and to remove.
set -euo pipefail
cd "$(dirname "$0")/.."
export LC_ALL=C

# Procedural macros are excluded: they run in the compiler, and are not linked.
crates() {
    cargo tree --quiet --locked --package "$1" --edges normal,no-proc-macro --prefix none --format '{p}|{l}' \
        --target x86_64-unknown-linux-gnu --target aarch64-unknown-linux-gnu --target x86_64-pc-windows-gnu |
        sed -E -e '/^(rnm |rnm-cli |$)/d' -e 's/ \(\*\)$//' -e 's/ v.*\|/|/' -e 's/\|$/|see its section/' |
        awk -F '|' '{ printf "    %-22s %s\n", $1, $2 }' | sort -u
}
listed() { sed -n "/^$1:\$/,/^[^ ]/p" NOTICE | grep '^    '; }

library=$(crates rnm)
all=$(crates rnm-cli)
diff -u --label NOTICE --label cargo <(listed 'Crates in the library') - <<<"$library"
diff -u --label NOTICE --label cargo <(listed 'Further crates in the command') <(comm -13 <(echo "$library") - <<<"$all")

headings=$(sed -n '/^====/{n;p;n;}' NOTICE | tr -s ', ' '\n')
while read -r crate licence; do
    if [[ $licence == *AND* || ! $licence =~ Apache-2.0|Unlicense ]] && ! grep -qx "$crate" <<<"$headings"; then
        echo "NOTICE needs a section with the copyright and terms of $crate ($licence)" >&2
        exit 1
    fi
done <<<"$all"
echo "NOTICE covers $(wc -l <<<"$all") crates"
