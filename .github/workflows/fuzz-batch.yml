name: Fuzz every night
on:
  schedule:
    - cron: '17 2 * * *'
  workflow_dispatch:
permissions: read-all

jobs:
  fuzz:
    runs-on: ubuntu-24.04
    timeout-minutes: 100
    strategy:
      fail-fast: false
      matrix:
        sanitizer: [address, undefined]
    steps:
      # ClusterFuzzLite looks in the workspace for base_os_version, in .clusterfuzzlite/project.yaml.
      # Without it, the targets are built on Ubuntu 24.04 but run on an older system.
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: google/clusterfuzzlite/actions/build_fuzzers@v1
        with:
          language: c++
          sanitizer: ${{ matrix.sanitizer }}
          github-token: ${{ secrets.GITHUB_TOKEN }}
      - uses: google/clusterfuzzlite/actions/run_fuzzers@v1
        with:
          mode: batch
          fuzz-seconds: 3600
          sanitizer: ${{ matrix.sanitizer }}
          github-token: ${{ secrets.GITHUB_TOKEN }}

  # Each night adds to the stored corpus. This drops the inputs that add no coverage.
  prune:
    needs: fuzz
    if: ${{ !cancelled() }}  # A night that finds a crash adds inputs too.
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: google/clusterfuzzlite/actions/build_fuzzers@v1
        with:
          language: c++
          github-token: ${{ secrets.GITHUB_TOKEN }}
      - uses: google/clusterfuzzlite/actions/run_fuzzers@v1
        with:
          mode: prune
          fuzz-seconds: 1800
          github-token: ${{ secrets.GITHUB_TOKEN }}
