name: wheels

on: [push, pull_request]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      # One wheel serves every Python from 3.11 on.
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --out dist
          manylinux: auto
          rust-toolchain: "1.95"
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: dist

  test:
    needs: build
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        requirements: [python/requirements-test.txt]
        include:
          - os: ubuntu-latest
            requirements: python/requirements-oldest.txt
    runs-on: ${{ matrix.os }}
    env:
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/download-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: dist
      - run: rustup default 1.95
      - run: python -m pip install -r ${{ matrix.requirements }} dist/*.whl
      - run: python -m pytest
      - if: matrix.requirements == 'python/requirements-test.txt'
        run: cargo test --locked --package carrywise --package carrywise-swar --package carrywise-cli
      - name: Only its owner can read a key file
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          cargo run --locked --quiet -- keygen --key-file secret.key
          $rules = @((Get-Acl secret.key).Access)
          if ($rules.Count -ne 1 -or $rules[0].IdentityReference -notmatch 'OWNER RIGHTS') { $rules; exit 1 }
