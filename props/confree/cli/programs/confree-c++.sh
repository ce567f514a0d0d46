#!/usr/bin/env bash
# Compiles and links as $CXX does, and gives a program that searches its own schedules. The
# compiler's hooks for ThreadSanitizer announce each access; the program, with a standard library of
# its own, becomes a shared object inside an executable that holds the simulator.
set -euo pipefail

# The build fills these in. A relative folder starts from that of this file.
parts='@parts@'
headers='@headers@'
includes=('@includes@')
libraries=('@libraries@')

refuse() {
    printf 'confree-c++: %s\n' "$1" >&2
    exit 2
}

usage() {
    cat <<'EOF'
Usage: confree-c++ [THE COMPILER'S OPTIONS] FILE... -o PROGRAM

Builds an ordinary C++ program so that running it searches its schedules; see PROGRAM --help.
CXX names the compiler, GCC or Clang. With Clang, -fsanitize=fuzzer gives a libFuzzer target.

Example: confree-c++ -std=c++20 -O1 queue_test.cpp -o queue_test && ./queue_test
EOF
}

self=$(readlink -f "${BASH_SOURCE[0]}")
located() { [[ $1 == /* ]] && echo "$1" || echo "${self%/*}/$1"; }
parts=$(located "$parts") headers=$(located "$headers")

if [[ ${1:-} == --launch ]]; then # As CMake calls it, with the compiler first.
    compiler=("$2")
    shift 2
else
    read -ra compiler <<<"${CXX:-c++}"
    # A build that is told to use this as its compiler passes that on.
    [[ ${compiler[0]##*/} != "${self##*/}" ]] || read -ra compiler <<<"${CONFREE_CXX:-c++}"
fi
(($# > 0)) || { usage >&2 && exit 2; }
[[ $1 != --help ]] || { usage && exit 0; }
command -v "${compiler[0]}" >/dev/null || refuse "there is no compiler '${compiler[0]}'; set CXX"

output=a.out links=true fuzzer=false inputs=false arguments=()
while (($# > 0)); do
    case $1 in
    -o)
        (($# > 1)) || refuse "-o needs a file"
        output=$2 named=(-o "$2")
        shift
        ;;
    -o?*) output=${1#-o} named=("$1") ;;
    -fsanitize=fuzzer) fuzzer=true ;;
    -lconfree_check | -lconfree_cli | *libconfree_check.a | *libconfree_cli.a) ;; # The executable has those.
    -fsanitize=fuzzer-no-link | -fsanitize=thread | -pie | -no-pie | -s) ;;
    -fsanitize=*) refuse "$1 cannot be combined with the simulator's own hooks" ;;
    -shared | -static | -static-pie | -r | -m32 | -mx32) refuse "$1 is not supported; link objects and static libraries into a program" ;;
    -stdlib=libc++) refuse "libc++ is not supported; use libstdc++" ;;
    -fopenmp*) refuse "OpenMP's threads are beyond the simulator's control" ;;
    *)
        [[ $1 != -@(c|S|E|M|MM|fsyntax-only) ]] || links=false
        [[ $1 == -?* ]] || inputs=true
        arguments+=("$1")
        ;;
    esac
    shift
done
$inputs || exec "${compiler[@]}" "${arguments[@]}"

hooks=(-fsanitize=thread -g -fPIC -fplt -fno-lto -fno-builtin -U_FORTIFY_SOURCE -ftls-model=global-dynamic
    -fno-optimize-sibling-calls -isystem "$headers" -include "$headers/bits/confree_prelude.h")
for folder in "${includes[@]}"; do hooks+=(-idirafter "$(located "$folder")"); done
if "${compiler[@]}" --version | grep -q clang; then
    hooks+=(-mllvm -tsan-instrument-read-before-write -mllvm -tsan-instrument-func-entry-exit=0
        -fstandalone-debug -Qunused-arguments)
else
    ! $fuzzer || refuse "-fsanitize=fuzzer needs Clang; set CXX=clang++"
    hooks+=(--param=tsan-instrument-func-entry-exit=0 -mstringop-strategy=libcall -mtls-dialect=gnu -Wno-tsan)
fi
$links || exec "${compiler[@]}" "${arguments[@]}" "${hooks[@]}" ${named+"${named[@]}"}

for argument in "${arguments[@]}"; do
    [[ ! $argument -ef $output ]] || refuse "the output would replace the input $argument"
done
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
echo '!<arch>' >"$work/libtsan.a" # GCC asks for it.
echo '{ local: *; };' >"$work/exports"
wrapped=(__cxa_guard_{acquire,release,abort} __cxa_end_catch _ZNSt15__exception_ptr13exception_ptr10_M_releaseEv
    _ZNSt13random_device9_M_getvalEv)
"${compiler[@]}" -L "$work" "${arguments[@]}" "${hooks[@]}" -x none "$parts/libconfree_companion.a" -shared \
    -static-libstdc++ -fuse-ld=bfd "${wrapped[@]/#/-Wl,--wrap=}" -Wl,-u,__wrap___cxa_end_catch \
    -Wl,--require-defined=main,-e,main,-z,lazy,-z,relro,-Ttext-segment=0x200000000000 \
    -Xlinker "--version-script=$work/exports" -o "$work/program"

# A shared object may lack symbols, but only the hooks and the engine are to come.
lacking=$(ldd -r "$work/program" 2>&1 | sed -n 's/^undefined symbol: \([^\t,]*\).*/\1/p' |
    grep -Ev '^(__tsan_|__atomic_|__confree_|__wrap_|Annotate)' | c++filt) || true
missing=$(grep -Ev 'confree::(check|cli)::' <<<"$lacking") || true
if [[ -n $missing ]]; then
    while IFS= read -r name; do echo "confree-c++: undefined reference to '$name'" >&2; done <<<"$missing"
    exit 1
fi

cat >"$work/program.s" <<'EOF'
    .section .rodata
    .globl confree_program, confree_program_size
confree_program: .incbin "program"
1:  .balign 8
confree_program_size: .quad 1b - confree_program
    .section .note.GNU-stack, "", @progbits
EOF
(cd "$work" && as program.s -o program.o)
whole() { entry+=(-Xlinker --whole-archive "$@" -Xlinker --no-whole-archive); }
entry=()
if [[ -n $lacking ]]; then
    ! $fuzzer || refuse "-fsanitize=fuzzer is for ordinary programs, and this one has targets of its own"
    entry=(-rdynamic)
    whole "$parts"/libconfree_{program_tests,cli,check}.a
elif $fuzzer; then
    entry=(-fsanitize=fuzzer)
    whole "$parts/libconfree_program_fuzzer.a"
else
    whole "$parts/libconfree_program_main.a"
fi
"${compiler[@]}" "$work/program.o" "${entry[@]}" "$parts"/libconfree_{programs,cli,check}.a "${libraries[@]}" -o "$output"
