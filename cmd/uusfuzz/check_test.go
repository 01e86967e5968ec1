package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mattn/go-shellwords"
)

func TestCheckPassesTheExchangeAndLeavesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	uusfuzz(t, "", "check", "--seed", "3", "--runs", "20").want(t, exitClean,
		"with seed 3", "Exercised ", "s1-setup-data", "Not exercised:", "0 findings in 20 sequences")
	uusfuzz(t, "", "check", "--time", "20ms", "--json", "--out", "a/b").want(t, exitClean, `"findings":[]`)
	if left, err := os.ReadDir("."); err != nil || len(left) > 0 {
		t.Errorf("left %v, %v", left, err)
	}
}

func TestAFindingExplainsItselfAndReplays(t *testing.T) {
	out := filepath.Join(t.TempDir(), "my findings")
	o := uusfuzz(t, "", "check", "--target", adapter("forgets"), "--seed", "1", "--runs", "200", "--out", out)
	o.want(t, exitFindings, "Finding 1. info-more-data: More data dropped (Q.957 1.5.2.3.4)",
		"allowed  USER INFORMATION to B with More data", "came     no More data", "!! |", "1 finding in 200 sequences")

	_, line, _ := strings.Cut(o.stdout, "  uusfuzz replay ")
	line, _, _ = strings.Cut(line, "\n")
	args, err := shellwords.Parse("replay " + line)
	if err != nil {
		t.Fatal(err)
	}
	uusfuzz(t, "", args...).want(t, exitFindings, "1 finding in 3 steps", "Step 3. info-more-data")
	uusfuzz(t, "", "replay", args[len(args)-1]).want(t, exitClean, "0 findings in 3 steps")
}

func TestJSON(t *testing.T) {
	o := uusfuzz(t, "", "check", "--target", adapter("forgets"), "--seed", "1", "--runs", "200", "--out", t.TempDir(), "--json")
	o.want(t, exitFindings)
	var got struct {
		Sequences, Steps int
		Findings         []struct {
			Rule, Clause, Side, File string
			Steps                    int
		}
	}
	if err := json.Unmarshal([]byte(o.stdout), &got); err != nil || got.Sequences != 200 || got.Steps < 200 || len(got.Findings) != 1 {
		t.Fatalf("%v in %s", err, o.stdout)
	}
	f := got.Findings[0]
	if _, err := readScenario(f.File); err != nil || f.Rule != "info-more-data" || f.Clause != "Q.957 1.5.2.3.4" || f.Side != "network" || f.Steps != 3 {
		t.Errorf("%v, %+v", err, f)
	}
}

func TestATargetThatStopsIsAFinding(t *testing.T) {
	args := []string{"check", "--seed", "1", "--runs", "100", "--out", t.TempDir(), "--timeout", "1s", "--target"}
	uusfuzz(t, "", append(args, adapter("crashes"))...).want(t, exitFindings,
		"keeps-running", "exit status 3", `stderr   out of buffers\x1b[0m`, "the target exited", "1 finding in 100 sequences")
	uusfuzz(t, "", append(args, adapter("hangs"))...).want(t, exitFindings,
		"keeps-answering", "the target hung", "--timeout 1s", "1 finding in 100 sequences")
}

func TestAFindingThatCannotBeSavedIsPrinted(t *testing.T) {
	target := adapter("forgets")
	t.Chdir(t.TempDir())
	if err := os.WriteFile("uusfuzz-findings", nil, 0o600); err != nil {
		t.Fatal(err)
	}
	o := uusfuzz(t, "", "check", "--target", target, "--seed", "1", "--runs", "200")
	if o.want(t, exitError, "cannot save a finding"); !strings.Contains(o.stdout, "uusfuzz scenario 1") {
		t.Errorf("no scenario in:\n%s", o.stdout)
	}
}

func TestCheckCannotRun(t *testing.T) {
	for want, args := range map[string][]string{
		`"debug: more data"`:       {"--target", adapter("babbles"), "--seed", "1"},
		"cannot start":             {"--target", "exec:./no-such-adapter"},
		"command is empty":         {"--target", "exec:"},
		"not run by a shell":       {"--target", "exec:a | b"},
		"do not match":             {"--target", "exec:'a"},
		"expected builtin":         {"--target", "libpri"},
		`unknown profile "x"`:      {"--profile", "x"},
		"not both":                 {"--runs", "1", "--time", "1s"},
		"--runs must be":           {"--runs", "0"},
		"--time must be":           {"--time", "0s"},
		"--timeout must be":        {"--timeout", "0s"},
		"no --burst below 16":      {"--burst", "15"},
		"cannot write into":        {"--out", "check.go/x"},
		"see uusfuzz check --help": {"--sede", "1"},
	} {
		t.Run(want, func(t *testing.T) {
			o := uusfuzz(t, "", append([]string{"check", "--json"}, args...)...)
			if o.want(t, exitError, want); o.stdout != "" {
				t.Errorf("printed %s", o.stdout)
			}
		})
	}
}
