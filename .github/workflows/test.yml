name: test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    strategy:
      matrix:
        script: [.ci/run, scripts/test-packages]
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the released tests come from the history
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup default 1.95 && rustup component add rustfmt clippy
      - run: ${{ matrix.script }}
