package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/scenario"
)

const longCall = `uusfuzz scenario 1
A call 2 SETUP request 2 preferred
wait 1s
A SETUP request 3 required, data "order 4711"
B ALERTING
B CONNECT accept 3
A 5x USER INFORMATION data 0x00 c0ffee, more-data
B DISCONNECT
`

const minimalCall = `

A SETUP request 3 preferred
B CONNECT accept 3
A USER INFORMATION data "a", more-data
`

// shrinkInputs writes longCall in each form that shrink takes.
func shrinkInputs(t *testing.T) map[string][]string {
	t.Helper()
	s, err := scenario.Parse(strings.NewReader(longCall))
	if err != nil {
		t.Fatal(err)
	}
	form := string(corpus.Encode(s))
	native := fmt.Sprintf("go test fuzz v1\n[]byte(%q)\n", form)
	dir, args := t.TempDir(), map[string][]string{}
	for name, contents := range map[string]string{
		"call.uus": longCall, "FuzzSequence/call.uus": longCall, "testdata/fuzz/FuzzSequence/01": native, "FuzzMine/01": native,
		"go-fuzz/FuzzSequence/crashers/01": form, "crasher": form, "FuzzScenario/01": longCall,
	} {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(contents), 0o600); err != nil {
			t.Fatal(err)
		}
		args[name] = []string{path}
	}
	args["crasher"] = append(args["crasher"], "--fuzz", "FuzzSequence")
	return args
}

func TestShrinkTakesScenariosAndFuzzersFiles(t *testing.T) {
	for name, args := range shrinkInputs(t) {
		t.Run(name, func(t *testing.T) {
			out := t.TempDir()
			uusfuzz(t, "", append([]string{"shrink", "--out", out}, args...)...).want(t, exitClean, "nothing to shrink")
			faulty := adapter("forgets")
			uusfuzz(t, "", append([]string{"shrink", "--out", out, "--target", faulty}, args...)...).want(t, exitFindings, "info-more-data", "replay --target")
			files, _ := filepath.Glob(filepath.Join(out, "*"))
			if len(files) != 1 {
				t.Fatalf("saved %q", files)
			}
			if text, _ := os.ReadFile(files[0]); !strings.HasSuffix(string(text), minimalCall) {
				t.Errorf("it is not minimal:\n%s", text)
			}
			uusfuzz(t, "", "replay", "--target", faulty, files[0]).want(t, exitFindings)
		})
	}
}

func TestShrinkRefusesWhatItCannotRead(t *testing.T) {
	crasher, two := shrinkInputs(t)["crasher"][0], filepath.Join(t.TempDir(), "two")
	if err := os.WriteFile(two, []byte("go test fuzz v1\nint(1)\nint(2)\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	uusfuzz(t, "", "shrink").want(t, exitError, "needs a scenario")
	uusfuzz(t, "", "shrink", crasher, "missing", two).want(t, exitError, crasher+":1: not a scenario", "missing", two+": expected one line")
	uusfuzz(t, "", "shrink", "--fuzz", "Sequence", crasher).want(t, exitError, "unknown fuzz target", "FuzzSequence")
}
