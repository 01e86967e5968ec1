//go:build unix && measure

package main

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/lab/faults"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// FuzzFault is the baseline of Go's fuzzer. It has the seeds and the byte form that
// uustest.Fuzz gives a user's target.
func FuzzFault(f *testing.F) {
	var job fuzzJob
	if json.Unmarshal([]byte(os.Getenv(jobVariable)), &job) != nil {
		f.Skip("make power runs this")
	}
	fault, err := faults.Lookup(job.Fault)
	if err != nil {
		f.Fatal(err)
	}
	x, read := fault.Target(), fuzzedScenario(fault)
	for _, s := range corpus.Generated(x.Describe()) {
		f.Add(corpus.Encode(s))
	}
	player, start, o := scenario.NewPlayer(x), cpuTime(), fuzzOutcome{}
	f.Fuzz(func(t *testing.T, input []byte) {
		result, err := player.Play(read(input))
		if err != nil {
			t.Fatal(err)
		}
		if o.Inputs, o.Steps, o.CPU = o.Inputs+1, o.Steps+result.Sent, cpuTime()-start; len(result.Faults) > 0 {
			o.Hit = input
		} else if o.CPU < job.Budget {
			return
		}
		text, err := json.Marshal(o)
		if _, absent := os.Stat(job.Outcome); err == nil && absent != nil {
			err = os.WriteFile(job.Outcome, text, 0o600)
		}
		t.Fatal("the run is over: ", err)
	})
}
