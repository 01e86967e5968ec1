package uustest

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding/known"
	"github.com/uusfuzz/uusfuzz/internal/report/repro"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

const knownQ = "uusfuzz known faults 1\nfault s1-setup-data\n reason It shouts.\n A SETUP data \"q\"\n"

// A forgetful stack also loses More data.
type forgetful struct{ target.Target }

func (x forgetful) Send(f codec.Frame) ([]codec.Frame, error) {
	marker := []byte{byte(codec.MsgUserInformation), byte(codec.IEMoreData)}
	if len(f.Octets) > 4 && bytes.HasPrefix(f.Octets[4:], marker) {
		f.Octets = bytes.Replace(f.Octets, marker, marker[:1], 1)
	}
	return x.Target.Send(f)
}

func writeFile(t *testing.T, path, text string) string {
	t.Helper()
	path, err := filepath.Abs(path)
	if err == nil {
		err = os.WriteFile(path, []byte(text), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAnAcceptedFaultPassesAndANewOneFails(t *testing.T) {
	isolate(t)
	broken := stack{builtin.New(), true}
	t.Setenv(known.AcceptVariable, "It shouts.")
	if text := failures(t, broken); !strings.Contains(text, "Added 1 to the known faults in uus-known.txt") {
		t.Fatalf("got:\n%s", text)
	}
	t.Setenv(known.AcceptVariable, "")
	t.Setenv(seedVariable, "2")
	if text := failures(t, broken); text != "" {
		t.Errorf("the accepted fault fails:\n%s", text)
	}
	if text := failures(t, forgetful{broken}); !strings.Contains(text, "more-data") || strings.Contains(text, "s1-setup-data") {
		t.Errorf("want only the new fault:\n%s", text)
	}
}

func TestTheUsualFileIsFoundUpToTheModulesFolder(t *testing.T) {
	isolate(t)
	writeFile(t, usualKnown, knownQ)
	if err := os.Mkdir("pkg", 0o700); err != nil {
		t.Fatal(err)
	}
	t.Chdir("pkg")
	if faults, err := knownFaults(); len(faults) != 1 || err != nil {
		t.Errorf("got %v, %v", faults, err)
	}
	writeFile(t, "go.mod", "module other\n")
	if faults, err := knownFaults(); len(faults) != 0 || err != nil {
		t.Errorf("another module's faults are accepted: %v, %v", faults, err)
	}
	t.Setenv(known.Variable, writeFile(t, "bad.txt", knownQ+"fault nonsense\n"))
	if text := failures(t, builtin.New()); !strings.Contains(text, "bad.txt:5: ") {
		t.Errorf("got %q", text)
	}
}

func TestAReplayPlaysOneScenarioAndSavesNothing(t *testing.T) {
	isolate(t)
	t.Setenv(repro.ReplayVariable, writeFile(t, "q.uus", "uusfuzz scenario 1\nA SETUP data \"q\"\n"))
	if text := failures(t, stack{builtin.New(), true}); !strings.Contains(text, "s1-setup-data") || exists("testdata") {
		t.Errorf("got:\n%s", text)
	}
	if text := failures(t, forgetful{stack{builtin.New(), false}}); text != "" {
		t.Errorf("another fault fails the replay:\n%s", text)
	}
	if text := failures(t, mute{stack{Target: builtin.New()}}); text == "" {
		t.Error("a stack that answers nothing passes")
	}
}

func TestTheSieveOfAFuzzerTellsEachInputByItself(t *testing.T) {
	file, err := known.Parse(strings.NewReader(knownQ))
	if err != nil {
		t.Fatal(err)
	}
	const (
		shouted = "A SETUP request 3 preferred, data \"a quiet word\"\n"
		both    = shouted + "B CONNECT accept 3\nA USER INFORMATION data \"b\", more-data\n"
	)
	x := forgetful{stack{builtin.New(), true}}
	sieve := props.NewSieve(x, props.Options{Known: file.Faults})
	for i, steps := range []string{shouted, both, shouted, both} {
		s, err := scenario.Parse(strings.NewReader("uusfuzz scenario 1\n" + steps))
		if err != nil {
			t.Fatal(err)
		}
		result, err := scenario.NewPlayer(x).Record(s)
		if err != nil || len(result.Faults) == 0 {
			t.Fatalf("got %v, %v", result, err)
		}
		if findings, err := sieve.Sift(t.Context(), s, result); len(findings) != i%2 || err != nil {
			t.Errorf("input %d: got %d findings, %v", i, len(findings), err)
		}
	}
}
