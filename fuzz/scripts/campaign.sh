#!/usr/bin/env bash
# ./run fuzz: gives each target an equal share of the time, with one libFuzzer process per core.
# libFuzzer writes each finding to the working corpus at once, so killing this loses nothing.
set -euo pipefail
# shellcheck source=fuzz/scripts/build.sh
source fuzz/scripts/build.sh

name=
[[ ${1:-0} =~ ^[0-9] ]] || { name=$1 && shift; }
seconds=${1:-60}
(($# <= 1)) || refuse "usage: ./run fuzz [TARGET] [SECONDS]"
[[ $seconds =~ ^[1-9][0-9]{0,7}$ ]] ||
    refuse "SECONDS must be a whole number from 1 to 99999999, not '$seconds'"
choose_targets "$name"
share=$(((seconds + ${#targets[@]} - 1) / ${#targets[@]}))

need "${build_packages[@]}" "${clang_packages[@]}"
build fuzz "${targets[@]/#/fuzz_}"

# Cases of a mutant must not end up in the corpus of the real code, or of another mutant.
[[ ${CONFREE_MUTANT:-} =~ ^[a-z0-9_-]*$ ]] || refuse "CONFREE_MUTANT takes the name of a seeded bug"
work=build/fuzz/work${CONFREE_MUTANT:+-$CONFREE_MUTANT}
row='%-10s %10s %12s %7s %9s %7s %10s %9s\n'
table=()
failures=()
interrupted=0
trap 'interrupted=1' INT TERM HUP

# The runs of all workers, their mean rate, the most edges, features and inputs of any, and the
# runs without a verdict.
statistics() {
    awk '
        function most(name, value) { if (value + 0 > top[name]) top[name] = value + 0 }
        /^#[0-9]+\t/ {
            runs[FILENAME] = substr($1, 2)
            for (i = 2; i < NF; ++i) if ($i == "exec/s:") rate[FILENAME] = $(i + 1); else most($i, $(i + 1))
        }
        /^stat::number_of_executed_units/ { runs[FILENAME] = $2 }
        /^confree: [0-9]+ runs, / { undecided[FILENAME] = $4 }
        END {
            for (file in runs) { total += runs[file]; rates += rate[file]; unknown += undecided[file] }
            printf "%.0f %d %d %d %d %d\n", total, rates / (ARGC - 1), top["cov:"], top["ft:"], top["corp:"], unknown
        }' "$@"
}

show_progress() {
    local runs edges features
    read -r runs _ edges features _ < <(statistics "${@:3}") || return 0
    local line="$1: $2 of $share s, $runs runs, $edges edges, $features features"
    if [[ -t 1 ]]; then printf '\r\033[K%s' "$line"; elif (($2 % 5 == 0)); then echo "$line"; fi
}

fuzz() {
    local target=$1 folder=$work/$1 options=() logs=() workers=() i start=$SECONDS
    mkdir -p "$folder/corpus" "$folder/failures"
    ! takes_bytes "$target" || options=("-dict=fuzz/$target.dict")
    for ((i = 1; i <= JOBS; ++i)); do
        logs+=("$folder/$i.log")
        : >"$folder/$i.log"
        # Recording the stack of each allocation costs a fifth of the time. Reproducing shows them.
        ASAN_OPTIONS=malloc_context_size=0:quarantine_size_mb=16:${ASAN_OPTIONS:-} \
            "build/fuzz/bin/fuzz_$target" "-max_total_time=$share" -timeout=60 -print_final_stats=1 \
            -print_funcs=0 -entropic_scale_per_exec_time=1 \
            "-artifact_prefix=$folder/failures/" "${options[@]}" \
            "$folder/corpus" "corpus/$target" 2>>"$folder/$i.log" &
        workers+=($!)
    done
    local shown=0
    while [[ -n $(jobs -pr) ]]; do
        # SIGUSR1 makes libFuzzer finish its run and leave.
        ((interrupted == 0)) || jobs -pr | xargs -r kill -USR1 2>/dev/null || true
        sleep 0.2 || true
        ((SECONDS - start == shown)) || show_progress "$target" $((shown = SECONDS - start)) "${logs[@]}"
    done
    [[ ! -t 1 ]] || printf '\r\033[K'

    local failed=0
    for i in "${!workers[@]}"; do
        if wait "${workers[i]}"; then continue; fi
        if ((interrupted == 1)) && ! grep -q 'Test unit written' "${logs[i]}"; then continue; fi
        ((failed++ > 0)) || failures+=("$target ${logs[i]}")
    done
    local figures
    read -ra figures < <(statistics "${logs[@]}")
    # shellcheck disable=SC2059
    table+=("$(printf "$row" "$target" "${figures[@]}" "$failed")")
}

explain() {
    local target=$1 log=$2 file
    file=$(sed -n 's/.*Test unit written to //p' "$log" | head -n 1)
    printf '\n%s failed. The whole log is %s\n\n' "$target" "$log"
    if [[ -z $file ]]; then
        tail -n 20 "$log"
        return
    fi
    # The report, without libFuzzer's own lines before it and the stack of its abort after it.
    awk '/^confree: Assertion |ERROR: libFuzzer: deadly signal|^MS: / { exit }
         !/^(#[0-9]+\t|INFO: |Dictionary: |confree: [0-9]+ runs)/ && ++lines <= 120' "$log"
    echo "File:      $file"
    echo "Reproduce: ${CONFREE_MUTANT:+CONFREE_MUTANT=$CONFREE_MUTANT }build/fuzz/bin/fuzz_$target $file"
    takes_bytes "$target" || echo "Shrink:    ./run confree shrink $file"
    echo "Keep:      ./run keep $file NAME"
}

for target in "${targets[@]}"; do
    ((interrupted == 1)) || fuzz "$target"
done

for failure in "${failures[@]}"; do explain "${failure%% *}" "${failure#* }"; done
# shellcheck disable=SC2059
printf "\n$row" target runs runs/s/core edges features corpus undecided failures
printf '%s\n' "${table[@]}"
((${#failures[@]} == 0)) || exit 1
((interrupted == 0)) || exit 130
