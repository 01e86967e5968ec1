//go:build unix

package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/lab/faults"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// jobVariable names the environment variable that holds the fuzz target's job, as JSON.
const jobVariable = "UUSFUZZ_POWER_JOB"

// A fuzzJob is what the fuzz target is to do. Go's fuzzer has no limit on CPU time, so
// the target keeps to the budget itself.
type fuzzJob struct {
	Fault  faults.Name
	Budget time.Duration
	// Outcome is the file for the fuzzOutcome.
	Outcome string
}

type fuzzOutcome struct {
	Inputs, Steps int
	// CPU is the worker's, and Hit the input that showed the fault, if one did.
	CPU time.Duration
	Hit []byte
}

// fuzzedScenario holds an input to the profile under which the fault is sought.
func fuzzedScenario(f faults.Fault) func(input []byte) *scenario.Scenario {
	p, d := f.Profile(), f.Target().Describe()
	return func(input []byte) *scenario.Scenario {
		s := corpus.Decode(input)
		s.Profile = p
		// A wrapper that has a wrong parameter ignores the right one too.
		for _, key := range p.Keys {
			if key.IsParameter() {
				_ = s.Settings.Set(key, "") // Every key takes the empty text.
			}
		}
		return corpus.Fit(s, d)
	}
}

// fuzz runs Go's fuzzer with one worker and an empty cache.
func fuzz(f faults.Fault, binary string, budget time.Duration) (t trial, err error) {
	if binary, err = filepath.Abs(binary); err != nil {
		return t, err
	}
	dir, err := os.MkdirTemp("", "uusfuzz-power")
	if err != nil {
		return t, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	job := fuzzJob{f.Name, budget, filepath.Join(dir, "outcome")}
	text, err := json.Marshal(job)
	if err != nil {
		return t, err
	}
	cmd := exec.Command(binary, "-test.run=^$", "-test.fuzz=FuzzFault", "-test.parallel=1", "-test.fuzzminimizetime=0x",
		"-test.fuzzcachedir="+filepath.Join(dir, "cache"))
	cmd.Dir, cmd.Env = dir, append(os.Environ(), jobVariable+"="+string(text), "GOMAXPROCS=1")
	log, runErr := cmd.CombinedOutput() // It ends by failing, with a hit or without.
	var o fuzzOutcome
	if text, err = os.ReadFile(job.Outcome); err != nil {
		return t, fmt.Errorf("%w\n%s", errors.Join(runErr, err), log)
	}
	if err = json.Unmarshal(text, &o); err != nil {
		return t, err
	}
	if t.cost = (cost{o.Inputs, o.Steps, o.CPU}); o.Hit != nil {
		err = t.shrink(f, fuzzedScenario(f)(o.Hit))
	}
	return t, err
}
