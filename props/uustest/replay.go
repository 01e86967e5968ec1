package uustest

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/conform/control"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/internal/report/repro"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// divert does what the environment asks for in place of a search, and reports whether it did.
func divert(tb testing.TB, x target.Target, o props.Options) bool {
	tb.Helper()
	var err error
	switch path := os.Getenv(repro.ReplayVariable); {
	case path != "":
		err = replay(tb, x, o, path)
	case os.Getenv(repro.ServeVariable) != "":
		err = serve(x)
	default:
		return false
	}
	if err != nil {
		tb.Fatal(err)
	}
	return true
}

// replay plays one scenario file, and saves nothing.
func replay(tb testing.TB, x target.Target, o props.Options, path string) error {
	tb.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		return fmt.Errorf("%s: %w (a test runs in its package's folder, so give an absolute path)", repro.ReplayVariable, err)
	}
	s, err := scenario.Parse(bytes.NewReader(text))
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if profiles, _ := profilesOf(x, o); s.Role != x.Describe().Role || !slices.Contains(profiles, s.Profile) {
		tb.Logf("%s was not played: it is for another profile or role", path)
		return nil // It may be for the test's next target.
	}
	for _, key := range s.Profile.Keys {
		if key.IsParameter() && s.Settings.Get(key) == "" {
			_ = s.Settings.Set(key, o.Settings.Get(key)) // It is the text of a valid setting.
		}
	}
	result, err := scenario.NewPlayer(x).Record(s)
	if err != nil {
		return err
	}
	findings, err := props.NewSieve(x, o).Sift(tb.Context(), s, result)
	if err != nil {
		return err
	}
	if len(findings) > 0 {
		accepted, err := accept(findings)
		sayer(tb, findings, o)("\n%s%s", report.Replay(path, s, result), accepted)
		return err
	}
	if len(result.Faults) > 0 {
		return nil
	}
	why, err := control.Unreached(x, s, result)
	if why != "" {
		return fmt.Errorf("%s is undecided: %s", path, why)
	}
	return err
}

// serve makes the test's process an adapter of x. The nightly run can so shrink a fault
// that ends the process, or hangs.
func serve(x target.Target) error {
	protocol := os.Stdout
	os.Stdout = os.Stderr // The stack may print.
	return target.Serve(x, os.Stdin, protocol)
}
