//go:build unix

package main

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/lab/faults"
	"github.com/uusfuzz/uusfuzz/props"
)

// A row is all that was measured on one fault.
type row struct {
	faults.Fault
	check, random, fuzz trials
	// findings are those of one run that went on past the first.
	findings []*props.Finding
}

type trials []trial

func isFound(t trial) bool   { return t.found }
func isMinimal(t trial) bool { return t.minimal }
func isSame(t trial) bool    { return t.same }

func isMinimalAtOnce(t trial) bool { return t.minimal && t.whole == t.cost }

func (all trials) count(holds func(trial) bool) (n int) {
	for _, t := range all {
		if holds(t) {
			n++
		}
	}
	return n
}

// ranked returns the trial at a place from 0 to 1 in the order of a field. Misses come last.
func (all trials) ranked(place float64, field func(trial) int64) trial {
	sorted := slices.SortedFunc(slices.Values(all), func(a, b trial) int {
		if a.found != b.found {
			return trials{b}.count(isFound) - trials{a}.count(isFound)
		}
		return cmp.Compare(field(a), field(b))
	})
	return sorted[min(int(place*float64(len(all))), len(all)-1)]
}

func sequences(t trial) int64    { return int64(t.sequences) }
func steps(t trial) int64        { return int64(t.steps) }
func milliseconds(t trial) int64 { return roundUp(t.cpu) }

func sequencesToMinimum(t trial) int64    { return int64(t.whole.sequences) }
func millisecondsToMinimum(t trial) int64 { return roundUp(t.whole.cpu) }

func roundUp(d time.Duration) int64 { return int64((d + time.Millisecond - 1) / time.Millisecond) }

const median, worst = 0.5, 1

func (all trials) cell(place float64, field func(trial) int64) string {
	if len(all) == 0 || !all.ranked(place, field).found {
		return "-"
	}
	return fmt.Sprint(field(all.ranked(place, field)))
}

func (all trials) share(holds func(trial) bool) string {
	return fmt.Sprintf("%d/%d", all.count(holds), len(all))
}

func (all trials) cells() string {
	return fmt.Sprintf("%9s %9s %6s %7s %5s", all.share(isFound), all.share(isMinimal),
		all.cell(median, sequences), all.cell(median, steps), all.cell(median, milliseconds))
}

const layout = "%-28s %-8s | %-40s %6s %6s %6s %8s | %-40s | %s\n"

func printHeading() {
	columns := fmt.Sprintf("%9s %9s %6s %7s %5s", "found", "minimal", "seqs", "steps", "ms")
	fmt.Println("Medians up to the first finding, in CPU time; \"min ms\" is up to the minimum. Each \"worst\" is the most sequences that a seed needed.")
	fmt.Printf(layout, "", "", "check", "", "", "", "", "random search", "go test -fuzz")
	fmt.Printf(layout, "fault", "profile", columns, "worst", "min ms", "worst", "findings", columns, columns)
}

func (r *row) print(verbose bool) {
	fmt.Printf(layout, r.Name, r.Profile().Name, r.check.cells(), r.check.cell(worst, sequences),
		r.check.cell(median, millisecondsToMinimum), r.check.cell(worst, sequencesToMinimum), fmt.Sprint(len(r.findings)), r.random.cells(), r.fuzz.cells())
	if !verbose {
		return
	}
	var lines []string
	for _, t := range r.check {
		if t.found && !t.minimal {
			lines = append(lines, fmt.Sprintf("%+d %s", faults.SizeOf(t.repro).Compare(faults.SizeOf(r.Minimum())), faults.Line(t.repro)))
		}
	}
	for _, f := range r.findings {
		if len(r.findings) > 1 {
			lines = append(lines, fmt.Sprintf("%s (%s): %s", f.Rule.Name, f.Symptom, faults.Line(f.Scenario)))
		}
	}
	for _, line := range slices.Compact(slices.Sorted(slices.Values(lines))) {
		fmt.Println("   ", line)
	}
}

func printSummary(rows []*row) {
	fmt.Printf("\n%d faults\n", len(rows))
	summarize("check", rows, func(r *row) trials { return r.check })
	var all, medians trials
	for _, r := range rows {
		if len(r.check) > 0 {
			all, medians = append(all, r.check...), append(medians, r.check.ranked(median, millisecondsToMinimum))
		}
	}
	if len(all) > 0 {
		fmt.Printf("    the first finding was the minimum in %s; up to the minimum, slowest median of a fault: %s ms; worst run: %s sequences\n",
			all.share(isMinimalAtOnce), medians.cell(worst, millisecondsToMinimum), all.cell(worst, sequencesToMinimum))
	}
	summarize("random search", rows, func(r *row) trials { return r.random })
	summarize("go test -fuzz", rows, func(r *row) trials { return r.fuzz })
	findings, single := 0, 0
	for _, r := range rows {
		if findings += len(r.findings); len(r.findings) == 1 {
			single++
		}
	}
	if findings > 0 {
		fmt.Printf("findings: %d in all; %d faults give exactly one\n", findings, single)
	}
}

func summarize(name string, rows []*row, of func(*row) trials) {
	var all, medians trials
	always := 0
	for _, r := range rows {
		own := of(r)
		if len(own) == 0 {
			return
		}
		if all, medians = append(all, own...), append(medians, own.ranked(median, milliseconds)); own.count(isFound) == len(own) {
			always++
		}
	}
	fmt.Printf("%s: %d faults on every seed; runs that found theirs %s, at the minimum's size %s, with its text %s\n",
		name, always, all.share(isFound), all.share(isMinimal), all.share(isSame))
	fmt.Printf("    median run: %s sequences, %s steps, %s ms; slowest median of a fault: %s ms; worst run: %s sequences, %s ms\n",
		all.cell(median, sequences), all.cell(median, steps), all.cell(median, milliseconds), medians.cell(worst, milliseconds),
		all.cell(worst, sequences), all.cell(worst, milliseconds))
}
