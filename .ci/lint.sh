#!/usr/bin/env bash
# ./run lint. clang-tidy also reports Clang's own warnings, so GCC is the only compiler run here.
set -euo pipefail
# shellcheck source=fuzz/scripts/build.sh
source fuzz/scripts/build.sh

need "${build_packages[@]}" "${clang_packages[@]}" "${test_packages[@]}" \
    "${pass_packages[@]}" "${bench_packages[@]}" clang-format clang-tidy shellcheck

echo "clang-format"
find lib props fuzz stress .ci -name '*.[ch]pp' -print0 | xargs -0 clang-format --dry-run --Werror
echo "layers"
bash .ci/layers.sh
echo "shellcheck"
find .ci .clusterfuzzlite props fuzz -name '*.sh' -print0 |
    xargs -0 shellcheck --external-sources run .ci/run stress/with-tsan

echo "GCC, with warnings as errors"
build lint all
echo "clang-tidy, with Clang's warnings as errors"
# As unity builds, so that the headers of a folder are checked once.
# The files of .ci/ are in no build, so the folders of headers are named for them.
cmake --preset lint -B build/tidy -G Ninja -DCONFREE_BATCHES=ON -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON \
    --log-level=WARNING >/dev/null
{ sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build/tidy/compile_commands.json && find .ci -name '*.cpp'; } | sort -u |
    xargs -d '\n' -n 1 -P "$JOBS" clang-tidy --quiet -p build/tidy --config-file=.clang-tidy \
        --extra-arg="-I$PWD/props/include" --extra-arg="-I$PWD/props" --extra-arg="-I$PWD/lib/include" \
        2> >(grep -v ' generated' >&2)
