#!/usr/bin/env bash
# ./run fuzz: fuzzes the targets in turn, with one libFuzzer process per core. The time is split
# into rounds. In the first, all targets get equal shares; in later ones, a target's share grows
# with the new coverage features that its last turn found. libFuzzer writes each new input to the
# working corpus at once, so killing this script loses nothing.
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
# Each turn loads the corpus anew, so there are few rounds.
rounds=$((${#targets[@]} == 1 || seconds < 4 * ${#targets[@]} ? 1 : seconds < 600 ? 2 : 4))

need "${build_packages[@]}" "${clang_packages[@]}"
build fuzz "${targets[@]/#/fuzz_}"

# Cases of a mutant must not end up in the corpus of the real code, or of another mutant.
[[ ${CONFREE_MUTANT:-} =~ ^[a-z0-9_-]*$ ]] || refuse "CONFREE_MUTANT takes the name of a seeded bug"
work=build/fuzz/work${CONFREE_MUTANT:+-$CONFREE_MUTANT}
row='%-10s %7s %10s %12s %7s %9s %12s %7s %10s %9s\n'
declare -A spent runs_made last_figures gained last_gain undecided failed_workers
failures=()
interrupted=0
trap 'interrupted=1' INT TERM HUP

# Prints six numbers from the logs of one turn: the runs of all workers and their forked searches;
# the most edges, features, inputs and new features of any one worker; and the runs without a
# verdict.
statistics() {
    awk '
        function most(name, value) { if (value + 0 > top[name]) top[name] = value + 0 }
        /^#[0-9]+\t/ {
            runs[FILENAME] = substr($1, 2)
            for (i = 2; i < NF; ++i) {
                most($i, $(i + 1))
                if ($i == "ft:" && $2 == "INITED") first[FILENAME] = $(i + 1)
                if ($i == "ft:" && FILENAME in first) most("new", $(i + 1) - first[FILENAME])
            }
        }
        /^stat::number_of_executed_units/ { runs[FILENAME] = $2 }
        /^confree: [0-9]+ runs, / { searched[FILENAME] = $9; undecided[FILENAME] = $4 + $11 }
        END {
            for (file in runs) { total += runs[file] + searched[file]; unknown += undecided[file] }
            printf "%.0f %d %d %d %d %d\n", total, top["cov:"], top["ft:"], top["corp:"], top["new"], unknown
        }' "$@"
}

show_progress() {
    local runs edges features
    read -r runs edges features _ < <(statistics "${@:4}") || return 0
    local line="$1: $2 of $3 s, $runs runs, $edges edges, $features features"
    if [[ -t 1 ]]; then printf '\r\033[K%s' "$line"; elif (($2 % 5 == 0)); then echo "$line"; fi
}

fuzz() {
    local target=$1 share=$2 folder=$work/$1 options=() logs=() workers=() i start=$SECONDS
    mkdir -p "$folder/corpus" "$folder/failures"
    ! takes_bytes "$target" || options=("-dict=fuzz/$target.dict")
    for ((i = 1; i <= JOBS; ++i)); do
        logs+=("$folder/$i.log")
        : >"$folder/$i.log"
        # ASan does not record the stack of each allocation, since that slows fuzzing. Reproducing a
        # failure shows those stacks. libFuzzer goes on until it is a whole second past its time
        # limit, so the limit is one second less than the share.
        ASAN_OPTIONS=malloc_context_size=0:quarantine_size_mb=16:${ASAN_OPTIONS:-} \
            "build/fuzz/bin/fuzz_$target" "-max_total_time=$((share > 1 ? share - 1 : 1))" -timeout=60 \
            -print_final_stats=1 -print_funcs=0 -entropic_scale_per_exec_time=1 \
            "-artifact_prefix=$folder/failures/" "${options[@]}" \
            "$folder/corpus" "corpus/$target" 2>>"$folder/$i.log" &
        workers+=($!)
    done
    local shown=0
    while [[ -n $(jobs -pr) ]]; do
        # SIGUSR1 makes libFuzzer finish its run and leave.
        ((interrupted == 0)) || jobs -pr | xargs -r kill -USR1 2>/dev/null || true
        sleep 0.2 || true
        ((SECONDS - start == shown)) || show_progress "$target" $((shown = SECONDS - start)) "$share" "${logs[@]}"
    done
    [[ ! -t 1 ]] || printf '\r\033[K'

    local failed=0
    for i in "${!workers[@]}"; do
        if wait "${workers[i]}"; then continue; fi
        if ((interrupted == 1)) && ! grep -q 'Test unit written' "${logs[i]}"; then continue; fi
        ((failed++ > 0)) || failures+=("$target ${logs[i]}")
    done
    local runs edges features inputs new unknown
    read -r runs edges features inputs new unknown < <(statistics "${logs[@]}")
    spent[$target]=$((${spent[$target]:-0} + (SECONDS > start ? SECONDS - start : 1)))
    runs_made[$target]=$((${runs_made[$target]:-0} + runs))
    gained[$target]=$((${gained[$target]:-0} + new))
    undecided[$target]=$((${undecided[$target]:-0} + unknown))
    last_figures[$target]="$edges $features $inputs"
    # The gain is the new features per second, in millionths of all the target's features. A target
    # that has failed gets 0, and so no further turn.
    last_gain[$target]=$((failed > 0 ? 0 : 1 + 1000000 * new / (features + 1) / share))
    failed_workers[$target]=$failed
}

# A quarter of each round is shared equally whatever the gains, since a turn may just have been
# unlucky.
play_round() {
    local length=$1 target total=0 playing=()
    local -A gain
    for target in "${targets[@]}"; do
        gain[$target]=${last_gain[$target]:-1}
        ((${gain[$target]} == 0)) || playing+=("$target")
        total=$((total + ${gain[$target]}))
    done
    for target in "${playing[@]}"; do
        local thousandths=$((250 / ${#playing[@]} + 750 * ${gain[$target]} / total))
        local share=$(((length * thousandths + 500) / 1000))
        ((interrupted == 1)) || fuzz "$target" $((share > 0 ? share : 1))
    done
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

for ((round = 0; round < rounds; ++round)); do play_round $(((seconds + round) / rounds)); done

for failure in "${failures[@]}"; do explain "${failure%% *}" "${failure#* }"; done
# shellcheck disable=SC2059
printf "\n$row" target seconds runs runs/s/core edges features 'new features' corpus undecided failures
for target in "${targets[@]}"; do
    [[ -v spent[$target] ]] || continue
    read -r edges features inputs <<<"${last_figures[$target]}"
    # shellcheck disable=SC2059
    printf "$row" "$target" "${spent[$target]}" "${runs_made[$target]}" \
        $((${runs_made[$target]} / ${spent[$target]} / JOBS)) "$edges" "$features" \
        "${gained[$target]}" "$inputs" "${undecided[$target]}" "${failed_workers[$target]}"
done
((${#failures[@]} == 0)) || exit 1
((interrupted == 0)) || exit 130
