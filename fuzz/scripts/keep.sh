#!/usr/bin/env bash
# ./run keep: turns a crash file into a regression case that ctest replays.
set -euo pipefail
# shellcheck source=fuzz/scripts/build.sh
source fuzz/scripts/build.sh

(($# == 3)) || refuse "usage: ./run keep FILE NAME"
file=$2
[[ $file == /* ]] || file=$1/$file
name=${3%.case}
[[ -f $file ]] || refuse "there is no file '$2'"
[[ $name =~ ^[a-z0-9][a-z0-9_-]*$ ]] ||
    refuse "NAME takes lower-case letters, digits, - and _, such as lost-commit; not '$3'"

keep() {
    [[ ! -e $2 ]] || refuse "$2 exists; choose another name"
    cp "$1" "$2"
    echo "Kept as $2"
    exit
}

folder=
[[ ! $file =~ /([a-z_]+)/failures/[^/]+$ ]] || folder=${BASH_REMATCH[1]}
! takes_bytes "$folder" || keep "$file" "corpus/$folder/$name"

build_command
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
small=$scratch/small.case
has_mutant() { grep -qiE '^\s*mutant\s' "$1"; }

# A corpus file that fails under CONFREE_MUTANT is saved unchanged, so it does not name the mutant.
# Add that line, or the case would pass.
mutant=${CONFREE_MUTANT:-}
[[ ! $file =~ /work-([a-z0-9_-]+)/[a-z_]+/failures/[^/]+$ ]] || mutant=${BASH_REMATCH[1]}
if [[ -n $mutant ]] && ! has_mutant "$file"; then
    { cat "$file" && printf '\nmutant %s\n' "$mutant"; } >"$scratch/${file##*/}"
    file=$scratch/${file##*/}
fi

status=0
build/release/bin/confree shrink "$file" --out "$small" >/dev/null || status=$?
[[ -s $small ]] || ((status != 2)) || exit 2
if [[ ! -s $small ]]; then
    ! has_mutant "$file" || refuse "the mutant breaks no property in this case, so it would test nothing"
    echo "Without the sanitizers it breaks no property, so it stays as it is."
    cp "$file" "$small"
fi

target=$(awk 'tolower($1) == "target" { sub(/\r/, ""); print tolower($2) }' "$small")
if has_mutant "$small"; then folder=mutants; fi
[[ -n $folder && -d corpus/$folder ]] || case $target in
trace | command-trace | frontier)
    folder=trace_glb
    ! grep -qE '^# Violates (lub|compatible|concatenation|ops|response)' "$small" || folder=trace_lub
    ;;
commit-adopt) folder=gca ;;
one-shot-snapshot) folder=snapshot ;;
bounded-defaults | bounded-reads) folder=bounded ;;
*) folder=$target ;;
esac
[[ -n $folder && -d corpus/$folder ]] || refuse "corpus/ has no folder for the target '$target'"
chmod a+r "$small"
keep "$small" "corpus/$folder/$name.case"
