package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"

	"github.com/uusfuzz/uusfuzz/internal/mutant"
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

func (r *result) killedBy(stages ...mutant.Stage) bool {
	for _, stage := range stages {
		if stage != mutant.Wide && r.Outcomes[stage].Finding != "" {
			return true
		}
	}
	return false
}

func (r *result) killed() bool { return r.killedBy(mutant.Check, mutant.Self, mutant.Octets) }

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
	for _, stage := range []mutant.Stage{mutant.Check, mutant.Wide, mutant.Octets, mutant.Self} {
		properties := stage == mutant.Octets || stage == mutant.Self
		if stage == mutant.Wide && m.changesOutput() || properties && (!shared(m.Package) || m.killedBy(mutant.Octets)) {
			continue
		}
		// Otherwise the trial turns the switch on for the calls of the target alone.
		var env []string
		if properties || !shared(m.Package) {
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
