// Package repro saves findings as scenario files, and gives the text that explains
// them to a Go test or a fuzzer.
package repro

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// Variable names the environment variable that says where tests save their repros.
const Variable = "UUSFUZZ_FINDINGS"

// These variables have a test of package uustest play one scenario file, or serve its target
// on the line protocol, in place of its search.
const (
	ReplayVariable = "UUSFUZZ_REPLAY"
	ServeVariable  = "UUSFUZZ_SERVE"
)

// Limit bounds the shrinking within one call of a fuzz function. Go's fuzzer takes a
// call of ten seconds for a hang.
const Limit = 5 * time.Second

// Dir returns the folder for repros, which is usual unless [Variable] is set.
func Dir(usual string) string { return cmp.Or(os.Getenv(Variable), usual) }

// Explain saves the findings in dir and returns their text. replay gives the command
// that repeats a file. A finding that cannot be saved is given whole, with the error.
func Explain(dir string, findings []*finding.Finding, replay func(path string) string) (string, error) {
	var entries []report.Entry
	var saveErr error
	for _, f := range findings {
		var saved report.Saved
		if path, err := Save(dir, f); err != nil {
			saveErr = fmt.Errorf("cannot save a finding: %w", err)
		} else {
			saved = report.Saved{File: path, Replay: replay(path)}
		}
		entries = append(entries, report.EntryOf(f, saved))
	}
	return strings.TrimSuffix(report.Findings(entries), "\n"), saveErr
}

// A Memory holds the repros that one process has made. A fault comes again for many
// seeds, and at each step of a fuzzer's own minimizing; it is shrunk only once.
type Memory struct {
	// Brief is for seeds, whose failures are all printed: only the first is explained.
	Brief bool
	mu    sync.Mutex
	texts map[finding.Goal]string
}

// Once returns the text for the goal of v, from explain the first time.
func (m *Memory) Once(v *scenario.Fault, explain func() (string, error)) string {
	m.mu.Lock()
	defer m.mu.Unlock()
	key := finding.GoalOf(v)
	_, known := m.texts[key]
	if known && m.Brief && !fuzzing() {
		return fmt.Sprintf("%s: %s, as above", v.Rule.Name, v.Symptom)
	} else if !known {
		text, err := explain()
		if err != nil {
			text += fmt.Sprintf("\n%s: %s: %v", v.Rule.Name, v.Symptom, err)
		}
		if m.texts == nil {
			m.texts = map[finding.Goal]string{}
		}
		m.texts[key] = text
	}
	return m.texts[key]
}

// fuzzing reports whether this is a worker of Go's fuzzer, of which only the last
// failure is printed.
func fuzzing() bool {
	worker := flag.Lookup("test.fuzzworker")
	return worker != nil && worker.Value.String() == "true"
}
