package main

import (
	"bytes"
	"errors"
	"os"
	"strings"
	"testing"
)

func command(t *testing.T, want exitStatus, args ...string) string {
	t.Helper()
	var out bytes.Buffer
	if status := run(t.Context(), args, &out, &out); status != want {
		t.Fatalf("%q: exit status %d, want %d:\n%s", args, status, want, &out)
	}
	return out.String()
}

func TestItFindsTheModulesJobs(t *testing.T) {
	list := command(t, exitGreen, "-list")
	for _, name := range []string{"FuzzMessage", "FuzzROSE", "FuzzScenario", "FuzzExchange", "FuzzSequence", "TestPropertyTokenBucket"} {
		if !strings.Contains(list, `"`+name+`"`) {
			t.Errorf("%s is not in %s", name, list)
		}
	}
}

func TestBadFlagsAreRefused(t *testing.T) {
	for _, args := range [][]string{{"-time", "0s"}, {"-time", "soon"}, {"-only", "("}, {"-only", "Fuzz"}, {"-out", ""}, {"stray"}} {
		command(t, exitError, args...)
	}
}

func TestTheExitStatusTellsAFailureFromAJobThatCannotRun(t *testing.T) {
	t.Chdir(t.TempDir())
	for body, want := range map[string]exitStatus{"": exitGreen, "t.Fail()": exitRed, "doesNotCompile": exitError} {
		test := "package trial\n\nimport \"testing\"\n\nfunc TestProperty(t *testing.T) { " + body + " }\n"
		if err := errors.Join(os.WriteFile("go.mod", []byte("module trial\n"), 0o600), os.WriteFile("trial_test.go", []byte(test), 0o600)); err != nil {
			t.Fatal(err)
		}
		command(t, want, "-time", "1ms")
	}
}
