# The systems that .ci/run cannot reach. docs/development.md says what has been run.
name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  OPENBLAS_NUM_THREADS: "1"

jobs:
  without-qgis:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
        python: ["3.12"]
        # The integers of numpy 1 have 32 bits on Windows.
        include:
          - { os: windows-latest, python: "3.9", numpy: "numpy<2" }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install ".[all]" pytest isoxml "${{ matrix.numpy || 'numpy' }}"
      - run: python -m pytest -q tests/core tests/api tests/cli

  qgis:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash -el {0}
    steps:
      - uses: actions/checkout@v4
      - uses: conda-incubator/setup-miniconda@v3
        with:
          miniforge-version: latest
      - run: conda install -y -c conda-forge qgis scipy shapely matplotlib-base jinja2 pytest poppler
      - run: python -m pytest -q tests/qgis_geostat

  qgis-4:
    runs-on: ubuntu-latest
    container: qgis/qgis:4.0
    steps:
      - uses: actions/checkout@v4
      - run: >-
          apt-get update && apt-get install -y --no-install-recommends python3-pytest python3-scipy
          python3-shapely python3-matplotlib python3-jinja2 poppler-utils xvfb xauth
      - run: python3 -m pytest -q tests/qgis_geostat
