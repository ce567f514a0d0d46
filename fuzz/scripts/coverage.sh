#!/usr/bin/env bash
# ./run coverage: the lines of lib/ that replaying the corpus reaches. Mutants do not count.
set -euo pipefail
# shellcheck source=fuzz/scripts/build.sh
source fuzz/scripts/build.sh

least=95
out=build/coverage
choose_targets ''
need "${build_packages[@]}" "${clang_packages[@]}"
build coverage fuzzers

rm -f "$out"/*.profraw
objects=()
for target in "${targets[@]}"; do
    LLVM_PROFILE_FILE=$out/$target.profraw "$out/bin/fuzz_$target" "corpus/$target" 2>"$out/$target.log" ||
        refuse "corpus/$target fails; see $out/$target.log"
    objects+=(-object "$out/bin/fuzz_$target")
done
llvm-profdata merge -o "$out/corpus.profdata" "$out"/*.profraw
arguments=("${objects[@]:1}" "-instr-profile=$out/corpus.profdata" lib)
llvm-cov show -format=html -show-instantiations=false "-output-dir=$out/html" "${arguments[@]}"
echo "Line by line: $out/html/index.html"
llvm-cov report -show-region-summary=false -show-branch-summary=false "${arguments[@]}" |
    awk -v least="$least" '
        BEGIN { printf "%-36s %6s %7s %8s\n", "file", "lines", "missed", "covered" }
        NF == 7 && $5 ~ /^[0-9]+$/ { printf "%-36s %6d %7d %8s\n", $1, $5, $6, $7 }
        $1 == "TOTAL" { covered = $7 + 0 }
        END { if (covered < least) { print "That is below " least "%."; exit 1 } }'
