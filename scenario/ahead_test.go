package scenario_test

import (
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// These flags make the test binary serve a moody exchange, with or without the key "ahead".
const aheadFlag, lockStepFlag = "-serve-ahead", "-serve-in-lock-step"

func TestMain(m *testing.M) {
	if len(os.Args) != 2 || os.Args[1] != aheadFlag && os.Args[1] != lockStepFlag {
		os.Exit(m.Run())
	}
	var in io.Reader = os.Stdin
	if os.Args[1] == lockStepFlag {
		in = struct{ io.Reader }{in}
	}
	if err := target.Serve(&moody{Target: builtin.New()}, in, os.Stdout); err != nil {
		panic(err)
	}
}

// A moody exchange misbehaves on waits of particular lengths.
type moody struct {
	target.Target
	doomed, stale bool
}

const (
	exits, hangs, dawdles, exitsInReset = 7001, 7002, 7003, 7004
	// offersAgain brings a SETUP with a new reference, which no guess foresees.
	offersAgain = 7005
)

func (m *moody) Reset(p *profile.Profile, s profile.Settings) error {
	if m.stale = false; m.doomed {
		os.Exit(4)
	}
	return m.Target.Reset(p, s)
}

func (m *moody) Send(f codec.Frame) ([]codec.Frame, error) {
	if m.stale && f.Interface == codec.B && f.Octets[3] == 1 {
		os.Exit(5) // Only a wrong guess still uses the first reference.
	}
	return m.Target.Send(f)
}

func (m *moody) Wait(d time.Duration) ([]codec.Frame, error) {
	switch d.Milliseconds() {
	case exits:
		os.Exit(3)
	case hangs:
		time.Sleep(time.Minute)
	case dawdles:
		time.Sleep(50 * time.Millisecond)
	case exitsInReset:
		m.doomed = true
	case offersAgain:
		m.stale = true
		return []codec.Frame{{Interface: codec.B, Octets: []byte{0x08, 0x02, 0x00, 0x09, 0x05}}}, nil
	}
	return m.Target.Wait(d)
}

func startMoody(t *testing.T, flag string) *target.Process {
	t.Helper()
	p, err := target.Start([]string{os.Args[0], flag}, time.Second)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.Close() })
	allowed := false
	if p.WriteAhead(func(target.Target) { allowed = true }); allowed != (flag == aheadFlag) {
		t.Fatalf("with %s, writing ahead is allowed: %v", flag, allowed)
	}
	return p
}

func TestWritingAheadChangesNoResult(t *testing.T) {
	const call = "A SETUP data \"a\"\nB ALERTING\n"
	wait := func(ms int) string { return fmt.Sprintf("wait %dms\n", ms) }
	for name, c := range map[string]struct {
		steps string
		// stopsAt is the step on which the target stops working, from 1.
		stopsAt  int
		inherits bool
	}{
		"an exit among guesses":           {steps: call + wait(exits) + "B CONNECT\nA DISCONNECT", stopsAt: 3},
		"a hang among guesses":            {steps: call + wait(1) + wait(hangs) + "B CONNECT", stopsAt: 4},
		"slow answers that add up":        {steps: strings.Repeat(wait(dawdles), 25)},
		"an exit in the next reset":       {steps: call + wait(exitsInReset), inherits: true},
		"a wrong guess that is fatal":     {steps: call + wait(offersAgain) + "B CONNECT\nA DISCONNECT"},
		"a wrong guess, and then an exit": {steps: call + wait(offersAgain) + "B CONNECT\n" + wait(exits), stopsAt: 5},
		"more than a pipe holds":          {steps: "repeat 3000\nA SETUP data \"" + strings.Repeat("a", 128) + "\"\nA RELEASE COMPLETE\nend"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ahead, lockStep := playThenCall(t, aheadFlag, c.steps), playThenCall(t, lockStepFlag, c.steps)
			if diff := cmp.Diff(lockStep, ahead); diff != "" {
				t.Errorf("in lock-step (-) and ahead (+):\n%s", diff)
			}
			if ahead.StopsAt != c.stopsAt || ahead.Inherits != c.inherits {
				t.Errorf("it stops at step %d, and in the next reset: %v", ahead.StopsAt, ahead.Inherits)
			}
		})
	}
}

// An outcome is what came of a scenario, and of a plain call after it.
type outcome struct {
	StopsAt         int
	Inherits        bool
	Plays, Exercise string
}

func playThenCall(t *testing.T, flag, steps string) (o outcome) {
	t.Helper()
	player := scenario.NewPlayer(startMoody(t, flag))
	for _, steps := range []string{steps, "A SETUP\nB CONNECT"} {
		s, err := scenario.Parse(strings.NewReader("uusfuzz scenario 1\n" + steps + "\n"))
		if err != nil {
			t.Fatal(err)
		}
		result, err := player.Record(s)
		if err != nil {
			t.Fatal(err)
		}
		o.Plays += fmt.Sprintln(result.Skipped, result.Turns)
		for _, f := range result.Faults {
			if o.Plays += fmt.Sprintln(f.Step, f.Rule.Name, f.Came); f.Failure != nil {
				o.StopsAt = f.Step + 1
			}
		}
		o.Inherits = o.Inherits || result.Inherited != nil
	}
	o.Exercise = fmt.Sprint(player.Exercised())
	return o
}

func TestWritingAheadChangesNoSearch(t *testing.T) {
	for _, p := range profile.All() {
		var reports []string
		for _, flag := range []string{aheadFlag, lockStepFlag} {
			process := startMoody(t, flag)
			process.SetTimeout(time.Minute)
			r, err := props.Check(t.Context(), process, props.Options{Profile: p, Seed: 1, Runs: 200})
			if err != nil || len(r.Findings) > 0 {
				t.Fatalf("%s: %v, %v", p.Name, r.Findings, err)
			}
			reports = append(reports, fmt.Sprint(r.Steps, r.Exercised))
		}
		if reports[0] != reports[1] {
			t.Errorf("%s ahead and in lock-step:\n%s\n%s", p.Name, reports[0], reports[1])
		}
	}
}
