name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - uses: mamba-org/setup-micromamba@v2
      - run: .ci/run
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: reports
          path: build/

  # `check`, `generate` and `eye` need no simulator, so they work on a board engineer's laptop.
  laptop:
    strategy:
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install ".[eye]" pytest hypothesis
      - run: sn75dp generate sn75dp122a --pads -o hdl
      - run: sn75dp eye sn75dp119 --before 6dB
      - run: pytest tests/capture/read tests/capture/decode tests/capture/judge
