//go:build unix

package main

import (
	"context"
	"math/rand/v2"
	"syscall"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/faults"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A trial is one search for one fault, up to its first finding.
type trial struct {
	found            bool
	sequences, steps int
	// cpu includes the shrinking.
	cpu   time.Duration
	repro *scenario.Scenario
	// minimal says that the repro is as small as the known minimum, and same that it has its text.
	minimal, same bool
}

func cpuTime() time.Duration {
	var u syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &u) // It fails only for bad arguments.
	return time.Duration(u.Utime.Nano() + u.Stime.Nano())
}

func measure(c *config, f faults.Fault) (*row, error) {
	r := &row{Fault: f}
	for n := range c.seeds {
		t, err := check(f, uint64(c.firstSeed+n), c.runs)
		if err != nil {
			return nil, err
		}
		r.check = append(r.check, t)
	}
	if c.groupRuns > 0 {
		o := props.Options{Profile: f.Profile(), Seed: uint64(c.firstSeed), Runs: c.groupRuns}
		if len(r.check) > 0 && r.check[0].found {
			o.Runs = max(o.Runs, r.check[0].sequences)
		}
		report, err := props.Check(context.Background(), f.Target(), o)
		if err != nil {
			return nil, err
		}
		r.findings = report.Findings
	}
	for n := range c.randomSeeds {
		t, err := searchAtRandom(f, uint64(c.firstSeed+n), c.budget)
		if err != nil {
			return nil, err
		}
		r.random = append(r.random, t)
	}
	if c.fuzzer != "" {
		t, err := fuzz(f, c.fuzzer, c.budget)
		if err != nil {
			return nil, err
		}
		r.fuzz = append(r.fuzz, t)
	}
	return r, nil
}

func check(f faults.Fault, seed uint64, runs int) (trial, error) {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	start := cpuTime()
	report, err := props.Check(ctx, f.Target(), props.Options{Profile: f.Profile(), Seed: seed, Runs: runs, Progress: func(p props.Progress) {
		if p.Findings > 0 {
			stop()
		}
	}})
	t := trial{sequences: report.Sequences, steps: report.Steps, cpu: cpuTime() - start}
	for _, found := range report.Findings {
		t.offer(f, found.Scenario)
	}
	return t, err
}

// offer keeps the repro if it is the smallest so far.
func (t *trial) offer(f faults.Fault, repro *scenario.Scenario) {
	if size := faults.SizeOf(repro); !t.found || size.Compare(faults.SizeOf(t.repro)) < 0 {
		t.found, t.repro = true, repro
		t.minimal, t.same = size == faults.SizeOf(f.Minimum()), faults.Line(repro) == faults.Line(f.Minimum())
	}
}

// shrink gives a baseline's hit to the project's shrinker, as neither has one for scenarios.
func (t *trial) shrink(f faults.Fault, hit *scenario.Scenario) error {
	findings, err := props.Shrink(context.Background(), f.Target(), hit)
	for _, found := range findings {
		t.offer(f, found.Scenario)
	}
	return err
}

func searchAtRandom(f faults.Fault, seed uint64, budget time.Duration) (t trial, _ error) {
	const clockEvery = 64
	x, p, start := f.Target(), f.Profile(), cpuTime()
	player, u := scenario.NewPlayer(x), uniform{rand.New(rand.NewPCG(seed, 0)), p}
	for t.sequences%clockEvery != 0 || cpuTime()-start < budget {
		s := u.scenario()
		result, err := player.Play(s)
		if err != nil {
			return t, err
		}
		if t.sequences, t.steps = t.sequences+1, t.steps+result.Sent; len(result.Faults) > 0 {
			t.cpu = cpuTime() - start
			err := t.shrink(f, s)
			return t, err
		}
	}
	t.cpu = cpuTime() - start
	return t, nil
}
