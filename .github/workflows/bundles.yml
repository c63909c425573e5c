name: Bundles

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  bundle:
    strategy:
      fail-fast: false
      matrix:
        # A Linux bundle needs the C library that it was built with, or a newer one.
        os: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - name: Install a virtual display and Qt's libraries
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y xvfb xdotool openbox $(python packaging/bootstrap.py libraries)
      - name: Test
        run: python packaging/bootstrap.py test
      - name: Build the bundle and try it
        run: python packaging/build_bundle.py
      - uses: actions/upload-artifact@v6
        with:
          name: Meinhardt-${{ runner.os }}
          path: dist/Meinhardt-*
          if-no-files-found: error
