name: Installers

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # A Linux build runs only on systems as new as the one that made it. A container outlasts a runner's image.
          - { os: ubuntu-latest, container: "debian:12" }
          - { os: windows-latest }
          - { os: macos-latest }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    timeout-minutes: 40
    steps:
      - name: Install the Linux tools
        if: runner.os == 'Linux'
        run: |
          apt-get update
          apt-get install -y git python-is-python3 python3-venv libpython3.11 binutils dpkg-dev xdotool xvfb
          git config --global --add safe.directory '*'
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        if: runner.os != 'Linux'
        with:
          python-version: "3.11"
      - name: Install NSIS
        if: runner.os == 'Windows'
        run: choco install nsis --no-progress -y
      - name: Build
        run: python tasks.py package
      - name: Install, self-test and remove
        run: python -m build_spec.check
      - name: Install with pip
        run: python -m build_spec.check pip
      - uses: actions/upload-artifact@v4
        with:
          name: mortgui-${{ runner.os }}
          path: dist/*
          if-no-files-found: error
