package uustest

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/finding/known"
	"github.com/uusfuzz/uusfuzz/internal/report/repro"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// A spy takes the failures of a test.
type spy struct {
	testing.TB
	failures string
}

func (s *spy) Errorf(format string, args ...any) { s.failures += fmt.Sprintf(format, args...) }

func (s *spy) Fatal(args ...any) {
	s.failures += fmt.Sprint(args...)
	runtime.Goexit()
}

func failures(t *testing.T, x target.Target) string {
	t.Helper()
	s, done := &spy{TB: t}, make(chan struct{})
	go func() {
		defer close(done)
		Check(s, x)
	}()
	<-done
	return s.failures
}

// A stack is the exchange under Q.957. A broken one turns the letter q in data into Q.
type stack struct {
	target.Target
	broken bool
}

func (stack) Describe() target.Description { return target.Description{} }

func (s stack) Send(f codec.Frame) ([]codec.Frame, error) {
	var m codec.Message
	if s.broken && m.Decode(f.Octets) == nil && m.Type == codec.MsgSetup {
		e, _ := m.Find(codec.IEUserUser)
		if i := bytes.LastIndexByte(e.Contents, 'q'); i > 0 {
			e.Contents[i] = 'Q'
		}
	}
	return s.Target.Send(f)
}

func isolate(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	for _, name := range []string{seedVariable, timeVariable, timeoutVariable, repro.Variable, repro.ReplayVariable, corpus.Variable, known.Variable, known.AcceptVariable} {
		t.Setenv(name, "")
	}
	t.Setenv(runsVariable, "300")
}

func TestAFaultIsExplainedSavedAndPlayedAgain(t *testing.T) {
	isolate(t)
	text := failures(t, stack{builtin.New(), true})
	files, _ := filepath.Glob("testdata/uusfuzz/*.uus")
	if len(files) == 0 {
		t.Fatalf("nothing was saved:\n%s", text)
	}
	for _, want := range []string{"Q.957 1.5.2.1.1.1", `-- SETUP data "q" -`, `!! `, files[0], "go test -run '^" + t.Name() + "$'"} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in:\n%s", want, text)
		}
	}
	t.Setenv(runsVariable, "1")
	if text := failures(t, stack{builtin.New(), true}); !strings.Contains(text, "s1-setup-data") {
		t.Errorf("the saved scenario was not played:\n%s", text)
	}
	if text := failures(t, stack{builtin.New(), false}); text != "" {
		t.Errorf("the mended stack fails:\n%s", text)
	}
}

func TestASoundStackLeavesNothingBehind(t *testing.T) {
	isolate(t)
	text := failures(t, stack{builtin.New(), false})
	if left, _ := os.ReadDir("."); text != "" || len(left) > 0 {
		t.Errorf("left %v and said:\n%s", left, text)
	}
}

func TestABadVariableIsNamed(t *testing.T) {
	for _, name := range []string{seedVariable, runsVariable, timeVariable, timeoutVariable, corpus.Variable, known.Variable, repro.ReplayVariable} {
		isolate(t)
		t.Setenv(name, "nonsense")
		if text := failures(t, builtin.New()); !strings.Contains(text, name) {
			t.Errorf("%s: got %q", name, text)
		}
	}
}

func TestNoFlagIsAdded(t *testing.T) {
	flag.VisitAll(func(f *flag.Flag) {
		if !strings.HasPrefix(f.Name, "test.") {
			t.Errorf("a user's test gets the flag -%s", f.Name)
		}
	})
}

// A mute stack answers nothing.
type mute struct{ stack }

func (mute) Send(codec.Frame) ([]codec.Frame, error) { return nil, nil }

func TestAStackThatCarriesNothingDoesNotPass(t *testing.T) {
	isolate(t)
	if got := failures(t, mute{stack{Target: builtin.New()}}); !strings.Contains(got, "offered no call") {
		t.Errorf("got %q", got)
	}
}
