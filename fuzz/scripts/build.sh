# What the tasks of ./run share: packages, builds and the list of fuzz targets.
# shellcheck shell=bash disable=SC2034

build_packages=(g++ cmake ninja-build libboost-context-dev libfmt-dev libcli11-dev nlohmann-json3-dev libdw-dev)
clang_packages=(clang libclang-rt-dev llvm)
pass_packages=(llvm-dev) # For the pass that confree-c++ gives to Clang.
test_packages=(libgtest-dev librapidcheck-dev)
bench_packages=(libbenchmark-dev libcds-dev libboost-thread-dev)

refuse() {
    printf 'run: %s\n' "$1" >&2
    exit 2
}

# Installs those of the given Debian packages that are missing. Without apt-get it only names them.
need() {
    if ! command -v apt-get >/dev/null; then
        echo "This needs your system's equivalents of these Debian packages: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0
    if ((EUID != 0)); then
        command -v sudo >/dev/null || refuse "as root, run: apt-get install ${missing[*]}"
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}"
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# A folder that plain CMake has configured keeps its generator.
configure() {
    local generator=()
    [[ -f build/$1/CMakeCache.txt ]] || generator=(-G Ninja)
    cmake --preset "$1" "${generator[@]}" --log-level=WARNING >/dev/null
}

build() {
    echo "Building in build/$1"
    configure "$1"
    cmake --build "build/$1" --parallel "$JOBS" --target "${@:2}"
}

build_command() {
    need "${build_packages[@]}" "${test_packages[@]}"
    build release confree_command
}

# Sets `targets` to the fuzz target named by $1, or to all of them if $1 is empty.
choose_targets() {
    local source all=()
    for source in fuzz/*.cpp; do all+=("$(basename "$source" .cpp)"); done
    targets=("${all[@]}")
    [[ -n $1 ]] || return 0
    [[ $1 != */* && -f fuzz/$1.cpp ]] || refuse "unknown fuzz target '$1'; choose from: ${all[*]}"
    targets=("$1")
}

# Whether a fuzz target takes arbitrary bytes. All others take case files.
takes_bytes() { [[ $1 == parser || $1 == history ]]; }
