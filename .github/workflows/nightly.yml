# A thin wrapper around make nightly. docs/fuzz-nightly.md explains it.
name: nightly

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  list:
    runs-on: ubuntu-latest
    outputs:
      targets: ${{ steps.list.outputs.targets }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - id: list
        run: |
          targets=$(go run ./ci -list)
          echo "targets=$targets" >> "$GITHUB_OUTPUT"

  run:
    needs: list
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        target: ${{ fromJSON(needs.list.outputs.targets) }}
        seed: [1, 2]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      # A cache cannot be changed, so each run saves a new one and the next takes the latest.
      - id: corpus
        uses: actions/cache/restore@v4
        with:
          path: nightly/corpus
          key: corpus-${{ matrix.target }}-${{ matrix.seed }}-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: |
            corpus-${{ matrix.target }}-${{ matrix.seed }}-
            corpus-${{ matrix.target }}-
      - run: make nightly
        env:
          NIGHTLY_TIME: 15m
          NIGHTLY_ONLY: ${{ matrix.target }}
          NIGHTLY_SEED: ${{ github.run_number }}0${{ matrix.seed }}
          NIGHTLY_OUT: nightly/result
      - if: always() && hashFiles('nightly/result/summary.md') != ''
        run: cat nightly/result/summary.md >> "$GITHUB_STEP_SUMMARY"
      - if: always() && hashFiles('nightly/corpus/**') != ''
        uses: actions/cache/save@v4
        with:
          path: nightly/corpus
          key: ${{ steps.corpus.outputs.cache-primary-key }}
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: repros-${{ strategy.job-index }}
          path: nightly/result

  walk:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - run: make walk
