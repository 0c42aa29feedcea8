# Tests on Linux, Windows and macOS, and builds a wheel and an archive of the command for each.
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
        os: [ubuntu-24.04, ubuntu-24.04-arm, windows-2025, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v7
      - uses: Swatinem/rust-cache@v2
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
      - run: cargo test --locked --workspace --no-fail-fast
      - run: python -m pip install -r python/requirements-test.txt .
        env:
          MATURIN_PEP517_ARGS: --profile dev
      # One test of the cluster kills a worker with SIGKILL, which Windows does not have.
      - run: python -m pytest ${{ runner.os == 'Windows' && '--ignore python/tests/test_distributed.py' || '' }}

  oldest-rust:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v7
      - run: rustup toolchain install 1.89 --profile minimal
      - run: cargo +1.89 check --locked --workspace

  sources:
    strategy:
      fail-fast: false
      matrix:
        # Only here is macOS built without the patch of blas-src.
        os: [ubuntu-24.04, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v7
      - run: scripts/package
      - uses: actions/upload-artifact@v7
        if: runner.os == 'Linux'
        with:
          name: mcbb-sources
          path: |
            target/package/*.crate
            target/package/*.tar.gz

  binaries:
    strategy:
      fail-fast: false
      matrix:
        # On Linux the archive needs the runner's glibc. The wheel has the command too, and suits older systems.
        include:
          - { os: ubuntu-24.04, name: mcbb-linux-x86_64 }
          - { os: ubuntu-24.04-arm, name: mcbb-linux-aarch64 }
          - { os: windows-2025, name: mcbb-windows-x86_64, suffix: .exe }
          - { os: macos-latest, name: mcbb-macos-aarch64 }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
      # An uploaded file loses its run bit, unless it is inside an archive.
      - name: Build the command
        run: |
          cargo build --locked --release
          mkdir dist ${{ matrix.name }}
          cp target/release/mcbb${{ matrix.suffix }} LICENSE ${{ matrix.name }}
          tar -czf dist/${{ matrix.name }}.tar.gz ${{ matrix.name }}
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
          tar -xzf "$dist/${{ matrix.name }}.tar.gz"
          ${{ matrix.name }}/mcbb solve --prove g05_60.0 --certificate proof
          python -m mcbb verify g05_60.0 proof
          python -m mcbb bound g05_60.0 --bound clarabel --cuts none
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.name }}
          path: dist/
