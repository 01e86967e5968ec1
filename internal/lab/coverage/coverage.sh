#!/bin/sh
# Usage: coverage.sh EXECUTIONS REPEATS TRACE...
# Fuzzes from no seeds, and from those that the traces give, and prints the share of
# statements that each run's inputs cover. make seed-coverage runs it.
set -eu
executions=$1 repeats=$2
shift 2
go=${GO:-go}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/none"
bin/uusfuzz import --out "$work/imported" "$@" >/dev/null
$go test -tags measure -c -fuzz . -o "$work/fuzzer" ./internal/lab/coverage

measure() {
	target=$1
	$go test -tags measure -c -coverpkg "$2" -o "$work/counter" ./internal/lab/coverage
	for seeds in none imported; do
		printf '%s (%s), seeds %s:' "$target" "$2" "$seeds"
		[ $seeds = none ] || printf ' %s before fuzzing;' "$(cover "$work/$seeds")"
		for _ in $(seq "$repeats"); do
			rm -rf "$work/found"
			mkdir "$work/found"
			# The cache has the layout of a corpus, so the counter can replay it.
			(cd "$work" && UUSFUZZ_CORPUS="$work/$seeds" ./fuzzer -test.run '^$' -test.fuzz "^$target\$" -test.parallel 1 \
				-test.fuzztime "${executions}x" -test.fuzzminimizetime 0x -test.fuzzcachedir found/testdata/fuzz >log 2>&1) ||
				{ cat "$work/log" >&2; exit 1; }
			printf ' %s' "$(cover "$work/$seeds:$work/found")"
		done
		echo
	done
}

cover() {
	UUSFUZZ_CORPUS=$1 "$work/counter" -test.run "^$target\$" | sed -n 's/^coverage: \([0-9.]*%\).*/\1/p'
}

measure FuzzMessage ./codec
measure FuzzSequence ./exchange,./model/...
