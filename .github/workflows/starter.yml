# For the starter's maintainers: every suite, on each supported system. It runs only when you start
# it from the Actions tab. A product can delete this file.
name: Starter

on: workflow_dispatch

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    # Debian, since Ubuntu has Firefox only as a snap.
    container:
      image: node:${{ matrix.node }}-bookworm
      options: --init
    timeout-minutes: 75
    strategy:
      matrix:
        node: [20, 24]
    steps:
      - uses: actions/checkout@v5
        with:
          # Some tests clone this checkout, and some check out earlier releases.
          fetch-depth: 0
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run

  desktop:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 24
          cache: npm
      - run: npm ci
      - run: npm test
      - run: npm run test:starter
