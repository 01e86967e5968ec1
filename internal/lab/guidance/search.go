package main

import (
	"context"
	"time"

	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/target"
)

const answerTimeout = 5 * time.Second

// An outcome is what one search of a planted adapter came to.
type outcome struct {
	*props.Report
	// took ends when the last of the faults has been shrunk, or the search ends without.
	took  time.Duration
	edges int
}

// search checks the adapter with one job, as the command does, until it has so many findings.
func search(ctx context.Context, adapter string, faults int, o props.Options) (outcome, error) {
	process, err := target.Start([]string{adapter}, answerTimeout)
	if err != nil {
		return outcome{}, err
	}
	defer process.Close() //nolint:errcheck // Its only error says that it is closed already.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	o.Suite, o.Progress = props.ShortSuite, func(p props.Progress) {
		if faults > 0 && p.Findings >= faults {
			cancel()
		}
	}
	// Asking for coverage would slow an unguided search, so only that of a sound stack is metered.
	t, m := target.Target(process), &meter{Process: process, edges: map[target.Point]bool{}}
	if o.Unguided && faults == 0 {
		t = m
	}
	start := time.Now()
	report, err := props.Check(ctx, t, o)
	result := outcome{report, time.Since(start), len(m.edges)}
	if report.Guidance != nil {
		result.edges = report.Guidance.Edges
	}
	return result, err
}

// A meter counts the edges of a search that does not ask for them.
type meter struct {
	*target.Process
	edges map[target.Point]bool
	used  bool
}

func (m *meter) Reset(p *profile.Profile, s profile.Settings) error {
	if m.used {
		coverage, err := m.Coverage()
		if err != nil {
			return err
		}
		for _, edge := range coverage.Edges {
			m.edges[edge] = true
		}
	}
	m.used = true
	return m.Process.Reset(p, s)
}
