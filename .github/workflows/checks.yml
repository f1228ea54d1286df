# The checks that need no third-party data. Tests on published instances skip.
name: checks

on: [push, pull_request]

permissions:
  contents: read

jobs:
  make:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        include:
          - {python: "3.11", targets: lint docs}
          - {python: "3.11", targets: demo test}
          - {python: "3.11", targets: test-no-jit test-bounds}
          - {python: "3.11", targets: test-floors}
          - {python: "3.13", targets: test-wheel}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      # With CI set, a test fails where it lacks data or a browser.
      - run: env -u CI make ${{ matrix.targets }}
