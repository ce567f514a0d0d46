#!/usr/bin/env bash
# ./run merge: copies into corpus/ the smallest inputs from fuzzing that cover an edge which corpus/
# does not yet cover.
set -euo pipefail
# shellcheck source=fuzz/scripts/build.sh
source fuzz/scripts/build.sh

(($# <= 1)) || refuse "usage: ./run merge [TARGET]"
choose_targets "${1:-}"
need "${build_packages[@]}" "${clang_packages[@]}"
build fuzz "${targets[@]/#/fuzz_}"

status=0
for target in "${targets[@]}"; do
    folder=build/fuzz/work/$target
    if [[ ! -d $folder/corpus ]]; then
        echo "$target: nothing to merge; run ./run fuzz first"
        continue
    fi
    rm -rf "$folder/merged"
    mkdir -p "$folder/failures"
    cp -r "corpus/$target" "$folder/merged"
    # Only edges count here. Protocol states and hit counts help a search, but keeping an input for
    # each would take thousands of files.
    CONFREE_MUTANT='' CONFREE_FEEDBACK=edges "build/fuzz/bin/fuzz_$target" -set_cover_merge=1 -use_counters=0 -timeout=60 \
        "-artifact_prefix=$folder/failures/" "$folder/merged" "$folder/corpus" 2>"$folder/merge.log" ||
        refuse "merging $target failed; see $folder/merge.log"
    suffix=.case
    ! takes_bytes "$target" || suffix=
    added=0
    for file in "$folder"/merged/*; do
        name=${file##*/}
        [[ ! -e corpus/$target/$name ]] || continue
        cp "$file" "corpus/$target/found-${name:0:10}$suffix"
        ((++added))
    done
    echo "$target: $added new files in corpus/$target"
    # libFuzzer leaves out an input that crashes, and reports success.
    while read -r file; do
        echo "$target: an input fails, and was left out: $file"
        printf '  Reproduce: build/fuzz/bin/fuzz_%s %q\n' "$target" "$file"
        printf '  Keep:      ./run keep %q NAME\n' "$file"
        status=1
    done < <(sed -n 's/.*Test unit written to //p' "$folder/merge.log" | sort -u)
done
exit "$status"
