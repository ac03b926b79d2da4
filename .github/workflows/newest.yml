# A failure here says what to mend before the lock is renewed. Nothing is published.
name: Newest versions

on:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  newest:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: ./.github/actions/prepare
        with:
          python: "3.x"
      - run: make test VERSIONS=newest WORKERS=4
