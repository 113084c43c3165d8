# This workflow has not been run yet.
name: Test and bundle

on: [push, pull_request]

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          # The last is the default, which gets the pinned packages.
          python-version: |
            3.13
            3.11
      - run: bash .ci/run
      - run: packaging/run bundle
      - run: xvfb-run packaging/run tool python packaging/bundle/check.py
      # An artifact loses permissions and links, which an archive keeps.
      - run: tar -czf mei-player.tar.gz -C dist .
      - uses: actions/upload-artifact@v7
        with:
          name: mei-player-Linux
          path: mei-player.tar.gz

  others:
    strategy:
      fail-fast: false
      matrix:
        system: [macos-15, windows-2025]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: python -m pip install --constraint packaging/constraints.txt --editable ".[dev,bundle]"
      - run: python -m pytest
      - run: python packaging/bundle/build.py
      - run: python packaging/bundle/check.py
      - run: tar -czf mei-player.tar.gz -C dist .
      - uses: actions/upload-artifact@v7
        with:
          name: mei-player-${{ runner.os }}
          path: mei-player.tar.gz
