name: Windows

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  EMBEDDED_PYTHON: "3.13.7"

jobs:
  build:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
      - name: Fetch NSIS and the embeddable Python
        run: |
          sudo apt-get update -qq
          sudo apt-get install --yes nsis
          curl --fail --location --output "$RUNNER_TEMP/python.zip" \
            "https://www.python.org/ftp/python/$EMBEDDED_PYTHON/python-$EMBEDDED_PYTHON-embed-amd64.zip"
      - run: python3 run.py build windows --python "$RUNNER_TEMP/python.zip"
      - uses: actions/upload-artifact@v4
        with:
          name: installer
          path: dist/*.exe
          if-no-files-found: error

  install:
    needs: build
    runs-on: windows-2025
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        scope: [user, all]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - uses: actions/download-artifact@v5
        with:
          name: installer
          path: dist
      - name: Install, run, upgrade and remove
        run: python installers/windows/trial.py (Get-Item dist/*.exe).FullName ${{ matrix.scope }}

  test:
    runs-on: windows-2025
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - name: Run the tests
        # With CI set, the tests that need Debian's programs or the reference samples may not skip.
        run: |
          Remove-Item Env:CI
          python run.py test
      - name: Check the types as Windows has them
        if: ${{ !cancelled() }}
        run: .venv/Scripts/python -m mypy
