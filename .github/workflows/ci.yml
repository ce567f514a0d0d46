name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    container:
      image: debian:12
      # The default profile forbids turning address randomisation off, which ThreadSanitizer needs.
      options: --security-opt seccomp=unconfined
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run
