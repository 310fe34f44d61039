name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

env:
  OPENBLAS_NUM_THREADS: "1"

jobs:
  everything:
    name: Linters, manual and tests on Linux
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: .ci/run
      - run: python bootstrap.py test -q -m long

  systems:
    name: Demo and tests on ${{ matrix.os }}, Python ${{ matrix.python }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.14"]
        include:
          - os: windows-latest
            python: "3.11"
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - run: python -m pip install -e ".[dev]"
      - run: python -m playwright install chromium
      - name: Run the demo, which also compiles the solver for the tests
        run: gridloss demo "${{ runner.temp }}/demo ñ" -l es
      - run: python -m pytest -q -n auto --dist loadfile

  lowest:
    name: The lowest declared versions
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip install uv pytest psutil openpyxl
      - run: uv pip install --system --resolution lowest-direct -e ".[cluster,opendss]"
      - run: gridloss demo "${{ runner.temp }}/demo"
      - run: >-
          python -m pytest -q tests/cli tests/tasks tests/test_compiling.py tests/write/test_shared_folder.py
          tests/write/test_tables.py tests/read/test_pandapower_files.py tests/read/test_workbooks.py
          tests/read/test_layers.py tests/read/test_references.py tests/flow/test_voltage_dependence.py
