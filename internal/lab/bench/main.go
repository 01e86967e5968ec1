// Command bench measures uusfuzz beside its peers, and prints one table. Run it with
// make bench, on a machine that is otherwise idle.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"text/tabwriter"
)

// A rate is a count per second.
type rate float64

// A measure does some work once.
type measure func() (rate, error)

// A row is a piece of work and its peer.
type row struct {
	work, peer, unit string
	ours, theirs     measure
}

func main() {
	log.SetFlags(0)
	repeats := flag.Int("repeats", 3, "how often to take each figure; the median is printed")
	part := flag.String("part", "", "act as one end of the bare echo")
	flag.Parse()
	var err error
	switch *part {
	case "echo":
		err = echo(os.Stdin, os.Stdout)
	case "ping":
		err = ping()
	default:
		err = run(max(*repeats, 1))
	}
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(repeats int) error {
	dir, err := os.MkdirTemp("", "uusfuzz-bench")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	capture := filepath.Join(dir, "calls.pcap")
	if err := writeCapture(capture); err != nil {
		return err
	}
	sip, err := sipRow(filepath.Join(dir, "sip.pcap"))
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	lines := []string{"Work\tPer second\tPeer\tPer second\tRatio"}
	for _, r := range append(rows(capture), sip) {
		ours, theirs, err := r.medians(repeats)
		if errors.Is(err, exec.ErrNotFound) || errors.Is(err, os.ErrNotExist) {
			log.Printf("Leaving out %s: %v", r.work, err)
			continue
		} else if err != nil {
			return fmt.Errorf("%s: %w", r.work, err)
		}
		lines = append(lines, fmt.Sprintf("%s\t%.0f %s\t%s\t%.0f\t%.2f", r.work, ours, r.unit, r.peer, theirs, ours/theirs))
	}
	for _, line := range lines {
		if _, err := fmt.Fprintln(table, line); err != nil {
			return err
		}
	}
	return table.Flush()
}

// medians takes the two figures in turn, so that a change in the machine hits both.
func (r *row) medians(repeats int) (ours, theirs rate, err error) {
	var samples [2][]rate
	for range repeats {
		for i, m := range []measure{r.ours, r.theirs} {
			sample, err := m()
			if err != nil {
				return 0, 0, err
			}
			samples[i] = append(samples[i], sample)
		}
	}
	slices.Sort(samples[0])
	slices.Sort(samples[1])
	return samples[0][repeats/2], samples[1][repeats/2], nil
}
