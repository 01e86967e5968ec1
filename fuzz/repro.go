package fuzz

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/internal/report/repro"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck"
	"github.com/uusfuzz/uusfuzz/scenario"
)

var own repro.Memory

// ownDir is absolute, since a test does not run in the folder of the one who reads it.
func ownDir() string {
	dir := repro.Dir("uusfuzz-findings")
	whole, _ := filepath.Abs(dir)
	return cmp.Or(whole, dir)
}

func replay(path string) string { return "bin/uusfuzz replay " + path }

// Unjudged saves the scenario of a property that fails though the model, the invariants
// and the round trips pass it. Each call replaces the last, as the engine shrinks.
func Unjudged(property string, s *scenario.Scenario) string {
	s = s.Clone()
	s.Comment = []string{"The property " + property + " fails on this, but no rule does: replay only draws it."}
	path := filepath.Join(ownDir(), property+".uus")
	if err := report.WriteFile(path, []byte(s.String())); err != nil {
		return fmt.Sprintf("%s\ncannot save it: %v", s, err)
	}
	return fmt.Sprintf("%s\n  %s", s, replay(path))
}

// Explain returns the text for an error of [Target.Check] or [Judge], and saves its repros.
// input is what a fuzzer gave, if anything.
func Explain(err error, input []byte) string { return ExplainWith(&own, err, input) }

// ExplainWith is [Explain] with a memory of its own.
func ExplainWith(m *repro.Memory, err error, input []byte) string {
	failure, ok := errors.AsType[*Failure](err)
	if !ok {
		return err.Error()
	}
	return m.Once(&failure.Violation, func() (string, error) {
		dir := ownDir()
		if failure.Scenario == nil {
			return ShrinkText(dir, input, replay)
		}
		ctx, cancel := context.WithTimeout(context.Background(), repro.Limit)
		defer cancel()
		findings, err := selfcheck.Shrink(ctx, Builtin(failure.Scenario.Role), failure.Scenario)
		if len(findings) == 0 {
			return failure.Error() + "\n\n" + failure.Scenario.String(), err
		}
		return repro.Explain(dir, findings, replay)
	})
}
