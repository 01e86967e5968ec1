package props_test

import (
	"fmt"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// instruments take the lengths of messages for edges, and want a keyword at the end of each.
type instruments struct {
	edges       []target.Point
	comparisons []target.Comparison
}

func (i *instruments) note(f codec.Frame) {
	i.edges = append(i.edges, target.Point(fmt.Sprint(len(f.Octets))))
	for _, wanted := range []string{"\x7e", "key"} {
		if at := len(f.Octets) - len(wanted); at >= 0 {
			i.comparisons = append(i.comparisons, target.Comparison{Had: string(f.Octets[at:]), Wanted: wanted})
		}
	}
}

func (i *instruments) Coverage() (target.Coverage, error) {
	return target.Coverage{Edges: i.edges}, nil
}
func (i *instruments) Comparisons() ([]target.Comparison, error) { return i.comparisons, nil }

type instrumented struct {
	target.Target
	instruments
}

func (x *instrumented) Describe() target.Description {
	d := x.Target.Describe()
	d.Coverage = true
	return d
}

func (x *instrumented) Reset(p *profile.Profile, s profile.Settings) error {
	x.instruments = instruments{}
	return x.Target.Reset(p, s)
}

func (x *instrumented) Send(f codec.Frame) ([]codec.Frame, error) {
	x.note(f)
	return x.Target.Send(f)
}

type instrumentedTerminal struct {
	*instrumented
	terminal target.Terminal
}

func (x instrumentedTerminal) Ask(p codec.Primitive) ([]codec.Frame, error) { return x.terminal.Ask(p) }
func (x instrumentedTerminal) Told() []codec.Primitive                      { return x.terminal.Told() }

func TestSoundTargetsPassGuidedMutants(t *testing.T) {
	t.Parallel()
	for _, p := range profile.All() {
		terminal := builtin.NewTerminal()
		for _, x := range []target.Target{&instrumented{Target: builtin.New()}, instrumentedTerminal{&instrumented{Target: terminal}, terminal}} {
			if d := x.Describe(); d.Follows(p) {
				t.Run(fmt.Sprint(p.Name, "/", d.Role), func(t *testing.T) {
					report, err := props.Check(t.Context(), x, props.Options{Profile: p, Seed: 1, Runs: 400})
					if err != nil || report.Guidance.Mutants < report.Sequences/2 {
						t.Fatalf("%v, with %d mutants", err, report.Guidance.Mutants)
					}
					for _, f := range report.Findings {
						t.Errorf("%s: %s\n%s", f.Rule.Name, f.Came, f.Scenario)
					}
				})
			}
		}
	}
}
