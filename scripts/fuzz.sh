#!/usr/bin/env bash
# Usage: fuzz.sh MINUTES [DESIGN]
# Runs batches of fresh random designs until one fails or the time is up; or else that one design.
set -euo pipefail
cd "$(dirname "$0")/.."

minutes=$1
for number in "$@"; do
    [[ $number =~ ^[0-9]{1,18}$ ]] || { echo "error: MINUTES and DESIGN must be whole numbers, not '$number'" >&2; exit 2; }
done

# No design comes twice, so its build is not worth keeping, or optimising.
FEEGATE_CACHE=$(mktemp -d)
trap 'rm -rf "$FEEGATE_CACHE"' EXIT
export FEEGATE_CACHE FEEGATE_CXXFLAGS=-O0 CARGO_INCREMENTAL=0

batch() {
    FUZZ_FIRST=$1 FUZZ_COUNT=$2 cargo test --quiet --locked --package feegate-fuzz >"$FEEGATE_CACHE/log" 2>&1 ||
        { cat "$FEEGATE_CACHE/log"; exit 1; }
    rm -f "$FEEGATE_CACHE"/*-model.*
}

if [ $# -gt 1 ]; then
    batch "$2" 1
    echo "design $2 passes"
    exit
fi

count=12
first=$(($(date +%s) * 1000))
cargo test --quiet --locked --package feegate-fuzz --no-run
SECONDS=0
for ((done = count; ; done += count)); do
    batch $((first + done - count)) $count
    echo "$done designs from $first on have passed, in $SECONDS s"
    ((SECONDS < 60 * 10#$minutes)) || break
done
