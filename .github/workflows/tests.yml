name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  quick:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    env:
      PYTHONUTF8: "1" # the tests read and write their own files as UTF-8
    steps:
      # Saved files have checksums, and some tests are about line endings.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
          cache: pip
      - run: pip install -e '.[test,lint]'
      - name: Check the style, the types and the imports
        # The types are those of Linux, where signals and affinities exist.
        run: |
          ruff check .
          ruff format --check .
          mypy --platform linux
          lint-imports --no-cache
      - run: pytest -n auto -m 'not slow'
