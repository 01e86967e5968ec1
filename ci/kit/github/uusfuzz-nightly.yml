# Runs uusfuzz nightly on this repository. Each shard has a seed and a corpus of its own.
# It needs the repository variable UUSFUZZ_GIT_URL: a URL from which git can clone uusfuzz.
name: uusfuzz nightly

on:
  schedule:
    - cron: "43 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

env:
  # The command that builds the adapter, and the adapter. With no TARGET, the Go module is run.
  BUILD: ""
  TARGET: ""
  TIME: 20m
  # The known faults, if there is such a file.
  KNOWN: uus-known.txt

jobs:
  fuzz:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version: stable
      - name: Install uusfuzz
        env:
          URL: ${{ vars.UUSFUZZ_GIT_URL }}
        run: |
          if [ -z "$URL" ]; then
            echo "::error::Set the repository variable UUSFUZZ_GIT_URL to a URL from which git can clone uusfuzz."
            exit 1
          fi
          git clone --depth 1 -- "$URL" "$RUNNER_TEMP/uusfuzz"
          go install -C "$RUNNER_TEMP/uusfuzz" ./cmd/uusfuzz
      # A cache cannot be changed, so each run saves a new one and the next takes the latest.
      - id: corpus
        uses: actions/cache/restore@v4
        with:
          path: nightly/corpus
          key: uusfuzz-corpus-${{ matrix.shard }}-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: |
            uusfuzz-corpus-${{ matrix.shard }}-
            uusfuzz-corpus-
      - name: Fuzz
        env:
          SEED: ${{ github.run_number }}0${{ matrix.shard }}
        run: |
          sh -ec "$BUILD"
          flags=(--time "$TIME" --seed "$SEED" --corpus nightly/corpus --out nightly/result)
          [ -z "$TARGET" ] || flags+=(--target "$TARGET")
          [ ! -e "$KNOWN" ] || flags+=(--known "$KNOWN")
          uusfuzz nightly "${flags[@]}"
      - if: always() && hashFiles('nightly/result/summary.md') != ''
        run: cat nightly/result/summary.md >> "$GITHUB_STEP_SUMMARY"
      - if: always() && hashFiles('nightly/corpus/**') != ''
        uses: actions/cache/save@v4
        with:
          path: nightly/corpus
          key: ${{ steps.corpus.outputs.cache-primary-key }}
      # Unpack it as nightly/result, and the summary's commands work on your machine.
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: uusfuzz-shard-${{ matrix.shard }}
          path: nightly/result
