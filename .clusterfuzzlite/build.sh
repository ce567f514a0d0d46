#!/usr/bin/env bash
# Builds the fuzz targets by the OSS-Fuzz contract, from the project's root. CMake reads CXX itself.
set -euo pipefail

build=${WORK:-build}/oss-fuzz
# The runners have neither fmt nor Boost, and a prebuilt fmt would not fit their standard library.
cmake -S . -B "$build" -G Ninja -DCONFREE_TESTS=OFF -DCONFREE_CLI=OFF -DBoost_USE_STATIC_LIBS=ON \
    "-DCMAKE_CXX_FLAGS=${CXXFLAGS:-} -DFMT_HEADER_ONLY" -DCMAKE_EXE_LINKER_FLAGS=-Wl,--as-needed \
    "-DCONFREE_FUZZING_ENGINE=${LIB_FUZZING_ENGINE:?}"
cmake --build "$build" --parallel "$(nproc)" --target fuzzers

mkdir -p "${OUT:?}"
for source in fuzz/*.cpp; do
    name=$(basename "$source" .cpp)
    dictionary=fuzz/$name.dict
    [[ -f $dictionary ]] || dictionary=fuzz/parser.dict
    cp "$build/bin/fuzz_$name" "$OUT"
    cp "$dictionary" "$OUT/fuzz_$name.dict"
    rm -f "$OUT/fuzz_${name}_seed_corpus.zip"
    zip -qj "$OUT/fuzz_${name}_seed_corpus.zip" "corpus/$name"/*
done
