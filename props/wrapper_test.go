package props

import (
	"slices"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/lab/faults"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props/internal/generate"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// A fault changes a message that a target sends, and reports whether to keep it.
type fault = faults.Edit

// What these tests combine from the catalogue.
var (
	onData, dropData                     = faults.OnData, faults.DropData
	cutAt20, cutAtNUL, neverReady        = faults.CutAt20, faults.CutAtNUL, faults.NeverReady
	dropTopBit, dropLongest, dropInSetup = faults.DropTopBit, faults.DropLongest, faults.DropInSetup
)

// A wrapper is the built-in exchange with faults planted around it.
type wrapper struct {
	target.Target
	description target.Description
	// before sees each input that decodes, and may stop the target.
	before func(m *codec.Message) error
}

func wrap(before func(*codec.Message) error, edits ...fault) *wrapper {
	x := builtin.New()
	var defects []faults.Defect
	for _, edit := range edits {
		defects = append(defects, faults.Sending(edit))
	}
	if len(defects) > 0 {
		x = faults.Wrap(x, defects...)
	}
	return &wrapper{x, x.Describe(), before}
}

func (w *wrapper) Describe() target.Description { return w.description }

func (w *wrapper) Send(f codec.Frame) ([]codec.Frame, error) {
	var m codec.Message
	if w.before != nil && m.Decode(f.Octets) == nil {
		if err := w.before(&m); err != nil {
			return nil, err
		}
	}
	return w.Target.Send(f)
}

func check(t *testing.T, x target.Target, o Options) *Report {
	t.Helper()
	report, err := Check(t.Context(), x, o)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// repros returns each finding's rule and steps on one line, sorted.
func repros(r *Report) []string {
	var lines []string
	for _, f := range r.Findings {
		var steps []string
		for i := range f.Scenario.Steps {
			steps = append(steps, f.Scenario.Steps[i].String())
		}
		lines = append(lines, string(f.Rule.Name)+": "+strings.Join(steps, "; "))
	}
	slices.Sort(lines)
	return lines
}

func sequence(seed uint64, index int, p *profile.Profile, d target.Description) *scenario.Scenario {
	return (&generate.Run{Seed: seed, Target: d, Profile: p}).At(index, nil)
}
