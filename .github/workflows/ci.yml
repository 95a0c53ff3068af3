name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      - run: .ci/run
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: results
          path: |
            target/junit.xml
            target/waves/

  # The long scenarios, and the random ones with more seeds.
  shard:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: >
          make verify ARGS="--long --seeds 2 --shard ${{ matrix.shard }}/${{ strategy.job-total }}
          --junit target/shard-${{ matrix.shard }}.xml"
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: shard-${{ matrix.shard }}
          path: |
            target/shard-*.xml
            target/waves/

  requirements:
    needs: shard
    if: ${{ !cancelled() }}
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: make build
      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*
          path: target/shards
          merge-multiple: true
      - run: target/release/feegate merge target/shards/*.xml --junit target/merged/junit.xml --report target/merged
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: verification-matrix
          path: target/merged/
