#!/usr/bin/env bash
# ./run packaging: uses the project from outside, in each way that docs/packaging.md offers.
set -euo pipefail
# shellcheck source=fuzz/scripts/build.sh
source fuzz/scripts/build.sh

need "${build_packages[@]}" "${clang_packages[@]}" "${test_packages[@]}" git dpkg-dev file zip unzip \
    clang-19 libc++-19-dev libc++abi-19-dev libclang-rt-19-dev
build release confree_command

choose_targets ''
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -r props/examples "$scratch/examples"
cp -r .ci/consumer corpus/gca "$scratch"
cd "$scratch"

quietly() { "$@" >log 2>&1 || { cat log && refuse "this failed: $*"; }; }

build_project() {
    quietly cmake -S "$1" -B "$2" -G Ninja "${@:3}"
    quietly cmake --build "$2" --parallel "$JOBS"
}

use_library_alone() {
    build_project consumer "$@" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON \
        -DCMAKE_DISABLE_FIND_PACKAGE_{Boost,fmt,GTest,rapidcheck,CLI11,nlohmann_json}=ON
    "$1/consumer"
    ! grep -E -- ' -[WOf]' "$1/compile_commands.json" || refuse "the consumer inherited flags"
    quietly ctest --test-dir "$1" --show-only
    grep -q 'Total Tests: 0' log || refuse "the consumer inherited tests"
    quietly cmake --install "$1" --prefix "$1-prefix"
    [[ ! -e $1-prefix ]] || refuse "the consumer inherited install rules"
}

echo "find_package from a moved prefix"
quietly cmake --install "$root/build/release" --prefix installed
mv installed 'moved prefix'
quietly 'moved prefix/bin/confree' replay gca
use_library_alone found "-DCMAKE_PREFIX_PATH=$scratch/moved prefix"
build_project consumer found-check "-DCMAKE_PREFIX_PATH=$scratch/moved prefix" -DWITH_CHECK=ON
found-check/checker
quietly ctest --test-dir found-check --no-tests=error
build_project examples examples-build "-DCMAKE_PREFIX_PATH=$scratch/moved prefix" -DCMAKE_CXX_COMPILER=clang++
quietly ctest --test-dir examples-build --output-on-failure --no-tests=error --parallel "$JOBS"

echo "find_package of what cannot be used"
expect_refusal() {
    rm -rf refused
    ! cmake -S consumer -B refused -G Ninja "${@:2}" >log 2>&1 || refuse "find_package accepted: $*"
    tr -s ' \n' ' ' <log | grep -qF "$1" || { cat log && refuse "find_package did not say: $1"; }
}
mkdir other-fmt
echo 'add_library(fmt::fmt INTERFACE IMPORTED)' >other-fmt/fmt-config.cmake
printf 'set(PACKAGE_VERSION %s)\nset(PACKAGE_VERSION_COMPATIBLE TRUE)\n' 99.0.0 >other-fmt/fmt-config-version.cmake
expect_refusal 'it was built with fmt' "-DCMAKE_PREFIX_PATH=$scratch/moved prefix" -DCOMPONENTS=check \
    "-Dfmt_DIR=$scratch/other-fmt"
quietly cmake -S "$root" -B no-cli -G Ninja -DCONFREE_CLI=OFF -DCONFREE_SUITE=OFF
# The same archive, which takes long to build.
cp "$root/build/release/props/libconfree_check.a" no-cli/props
quietly cmake --install no-cli --prefix no-cli-prefix
expect_refusal 'CONFREE_CLI=OFF' "-DCMAKE_PREFIX_PATH=$scratch/no-cli-prefix" -DCOMPONENTS=cli

echo "FetchContent from a git URL"
mkdir repository
cp -r "$root"/{CMakeLists.txt,lib,props,fuzz,stress} repository
quietly git -C repository init --initial-branch=main
quietly git -C repository add .
quietly git -C repository -c user.name=confree -c user.email=confree@localhost commit -m 'The working tree'
use_library_alone fetched "-DCONFREE_URL=file://$scratch/repository"
build_project consumer fetched-check "-DCONFREE_URL=file://$scratch/repository" -DWITH_CHECK=ON
fetched-check/checker
quietly ctest --test-dir fetched-check --no-tests=error

echo "The Debian package"
quietly cpack --config "$root/build/release/CPackConfig.cmake" -B package
dpkg-deb --extract package/confree_*.deb unpacked
dpkg-deb --field package/confree_*.deb Depends | grep -q libfmt || refuse "the package lacks its dependencies"
quietly unpacked/usr/bin/confree replay gca
quietly unpacked/usr/bin/confree-c++ consumer/ordinary.cpp -o packaged
quietly ./packaged --strategy exhaustive

echo "The OSS-Fuzz build script, with libc++"
mkdir out work
flags='-O1 -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all -fsanitize=fuzzer-no-link'
build_fuzzers() {
    quietly env -C "$root" CC=clang-19 CXX=clang++-19 CFLAGS="$flags" CXXFLAGS="$flags -stdlib=libc++" \
        LIB_FUZZING_ENGINE="$1" OUT="$scratch/out" WORK="$scratch/work" bash .clusterfuzzlite/build.sh
}
# Debian's libFuzzer itself needs libstdc++. So the first engine only replays.
quietly clang++-19 -std=c++20 -stdlib=libc++ -fsanitize=address -c "$root/fuzz/driver/replay_inputs.cpp" -o replay.o \
    -I 'moved prefix/include'
build_fuzzers "$scratch/replay.o"
for target in "${targets[@]/#/fuzz_}"; do
    ! ldd "out/$target" | grep -E 'fmt|boost|libstdc' || refuse "$target needs a library that the runners lack"
    unzip -q "out/${target}_seed_corpus.zip" -d "seeds-$target"
    quietly "out/$target" "seeds-$target"
done
build_fuzzers '-fsanitize=fuzzer -lc++ -l:libstdc++.so.6'
for target in "${targets[@]/#/fuzz_}"; do
    quietly "out/$target" -seed=1 -runs=1000 "-dict=out/$target.dict" "seeds-$target"
done
echo "All four ways work."
