name: wheels

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, macos-15-intel, windows-latest]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.10"
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --out dist
          manylinux: auto
      - name: Test the kernels on this processor
        run: cargo test --locked
      - name: Run the wheel
        shell: bash
        run: |
          pip install dist/*.whl
          cointegra dataset danish -o danish.csv
          cointegra rank danish.csv
          cointegra breaks danish.csv --y lrm --x lry
          cointegra report danish.csv -o report.html
      - name: Test the wheel
        shell: bash
        run: |
          pip install "$(ls dist/*.whl)[dev]"
          pytest -n auto
      - uses: actions/upload-artifact@v7
        with:
          name: wheel-${{ matrix.runner }}
          path: dist

  source:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - uses: actions/upload-artifact@v7
        with:
          name: source
          path: dist
