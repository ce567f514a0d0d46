#!/usr/bin/env bash
# Usage: caught.sh PROPERTY REPLAYER COMMAND...
# Passes if COMMAND fails, and leaves a case file in which REPLAYER finds PROPERTY violated.
set -euo pipefail
property=$1
replayer=$2
shift 2

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
if "$@"; then
    echo "The mistake was not caught."
    exit 1
fi
shopt -s nullglob
report=$("$replayer" replay confree-failures/* crash-*) || true
grep "Violated $property" <<<"$report"
