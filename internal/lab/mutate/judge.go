package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/uusfuzz/uusfuzz/internal/lab/mutant"
)

// A result is all that is known of a mutant. Results are stored, but only for people
// and for the next run of the same program.
type result struct {
	ID            mutant.ID
	Package, Name string
	Line          int
	Operator      operator
	// Switched is false for a mutant that has to be compiled by itself.
	Viable, Switched bool
	Outcomes         map[mutant.Stage]mutant.Outcome `json:",omitempty"`
	// UnitTest fails on the mutant. It is looked for only if nothing else shows a change.
	UnitTest string `json:",omitempty"`
}

func (r *result) killedByCheck() bool { return r.Outcomes[mutant.Check].Finding != "" }

// nightly are the stages with the generators and the judges of the nightly run, the cheapest first.
var nightly = []mutant.Stage{mutant.Values, mutant.Octets, mutant.Self, mutant.Chaos}

func (r *result) killed() bool { return r.finding() != "" }

// finding returns the one that killed the mutant, or "".
func (r *result) finding() string {
	found := r.Outcomes[mutant.Check].Finding
	for _, stage := range nightly {
		found = cmp.Or(found, r.Outcomes[stage].Finding)
	}
	return found
}

// needs reports whether the stage can still add to what is known.
func (r *result) needs(stage mutant.Stage) bool {
	switch stage {
	case mutant.Check:
		return true
	case mutant.Wide:
		return !r.changesOutput()
	case mutant.Chaos:
		return !r.killed()
	}
	return shared(r.Package) && !r.killed()
}

// changesOutput reports whether the exchange has been seen to answer otherwise.
func (r *result) changesOutput() bool {
	check, wide := r.Outcomes[mutant.Check], r.Outcomes[mutant.Wide]
	return check.Differed+wide.Differed > 0 || check.Finding != "" || wide.Finding != ""
}

func (r *result) changed() bool { return r.changesOutput() || r.killed() || r.UnitTest != "" }

// shared reports whether the harness uses the package too.
func shared(dir string) bool { return dir == "codec" }

// judge fills in the result of a viable mutant.
func (r *run) judge(ctx context.Context, m *mutation) (err error) {
	id, trial, tests, b := m.ID, r.trial, r.tests[m.Package], build("")
	if !m.Switched {
		if b, err = r.compiled(m); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(string(b))) }()
		if trial, err = b.program(ctx, trialDir); err != nil {
			return err
		}
		id = 0
	}
	m.Outcomes = map[mutant.Stage]mutant.Outcome{}
	for _, stage := range append([]mutant.Stage{mutant.Check, mutant.Wide}, nightly...) {
		if !m.needs(stage) {
			continue
		}
		// Otherwise the trial turns the switch on for the calls of the target alone.
		var env []string
		if slices.Contains(nightly, stage) || !shared(m.Package) {
			env = switchOn(id)
		}
		if m.Outcomes[stage], err = r.try(ctx, trial, env, id, stage); err != nil {
			return err
		}
	}
	if m.changed() {
		return nil
	}
	if !m.Switched {
		tests = &unitTests{dir: m.Package}
		if tests.program, err = b.tests(ctx, m.Package); err != nil {
			return err
		}
	}
	m.UnitTest, err = tests.failure(ctx, id)
	return err
}

func (r *run) try(ctx context.Context, trial string, env []string, id mutant.ID, stage mutant.Stage) (o mutant.Outcome, _ error) {
	stdout, stderr, status, err := limited(ctx, "", env, trial, "try", r.out, fmt.Sprint(id), string(stage))
	switch {
	case err != nil:
		return o, err
	case status == 0:
		err = json.Unmarshal([]byte(stdout), &o)
		return o, err
	case status == 1:
		return o, errors.New(stderr)
	}
	return mutant.Outcome{Finding: "crash"}, nil // a panic in the harness, or one of the limits
}
