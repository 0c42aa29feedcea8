# Tests on Linux, Windows and macOS, and builds a wheel and a binary for each.
#
# NOT RUN YET: this file has never been run on GitHub. The gate for changes is .ci/run, and
# scripts/cross is how other systems have been checked.
name: Platforms

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: Swatinem/rust-cache@v2
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: cargo test --locked --workspace --no-fail-fast
      - run: python -m pip install -r python/requirements-test.txt .
        env:
          MATURIN_PEP517_ARGS: --profile dev
      # One test of the cluster kills a worker with SIGKILL, which Windows does not have.
      - run: python -m pytest ${{ runner.os == 'Windows' && '--ignore python/tests/test_distributed.py' || '' }}

  oldest-rust:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.89 --profile minimal
      - run: cargo +1.89 check --locked --workspace

  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-22.04, name: linux-x86_64 }
          - { os: ubuntu-22.04-arm, name: linux-aarch64 }
          - { os: windows-latest, name: windows-x86_64, suffix: .exe }
          - { os: macos-latest, name: macos-aarch64 }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Build the command
        run: |
          cargo build --locked --release
          mkdir dist
          cp target/release/mcbb${{ matrix.suffix }} LICENSE dist/
      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          args: --locked --release --out dist --target-dir target/wheel
          manylinux: auto
      - name: Prove a graph with each, outside the checkout
        run: |
          python -m pip install dist/*.whl
          dist="$PWD/dist"
          cd "$RUNNER_TEMP"
          "$dist/mcbb" solve --prove g05_60.0 --certificate proof
          python -m mcbb verify g05_60.0 proof
          python -m mcbb bound g05_60.0 --bound clarabel --cuts none
      - uses: actions/upload-artifact@v4
        with:
          name: mcbb-${{ matrix.name }}
          path: dist/
