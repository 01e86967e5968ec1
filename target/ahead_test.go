package target

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

func TestOnlyAnAdapterThatSaysSoIsWrittenAheadTo(t *testing.T) {
	for answer, want := range map[string]bool{"name old\n": false, "name ahead\n": false, "ahead\n": true} {
		p, err := Start(scripted("read", "say "+answer+".\n"), time.Minute)
		if err != nil {
			t.Fatal(err)
		}
		got := false
		if p.WriteAhead(func(Target) { got = true }); got != want {
			t.Errorf("after %q, writing ahead is allowed: %v", answer, got)
		}
		must(p.Close())
	}
}

// A script between the two would pass the key on, whatever its own habits.
func TestServeSaysAheadOnlyToItsParent(t *testing.T) {
	for starter, want := range map[int]bool{os.Getpid(): true, os.Getppid(): false} {
		cmd := exec.CommandContext(t.Context(), os.Args[0], adapterFlag)
		cmd.Env, cmd.Stdin = append(os.Environ(), parentVariable+"="+strconv.Itoa(starter)), strings.NewReader(hello+"\n")
		if out, err := cmd.Output(); err != nil || bytes.HasSuffix(out, []byte("\nahead\n.\n")) != want {
			t.Errorf("%v; want the key: %v, in:\n%s", err, want, out)
		}
	}
}

func TestARequestThatWasNotGuessedGetsNoAnswer(t *testing.T) {
	p, err := Start(served(), time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { must(p.Close()) }()
	p.WriteAhead(func(standIn Target) {
		for i := byte(0); err == nil; i++ {
			_, err = standIn.Send(codec.Frame{Octets: []byte{i}})
		}
	})
	if out, err := p.Send(codec.Frame{Octets: []byte{0}}); err != nil || len(out) != 1 || out[0].Octets[0] != 0 {
		t.Fatalf("the right guess gives %v, %v", out, err)
	}
	if out, err := p.Send(codec.Frame{Octets: []byte{7}}); !errors.Is(err, ErrWrongGuess) {
		t.Fatalf("the wrong guess gives %v, %v", out, err)
	}
	if err := errors.Join(p.CatchUp(), p.Reset(profile.Q957, profile.Settings{})); err != nil {
		t.Errorf("answers are left over: %v", err)
	}
}

// A transcript is the input and the output of Serve. It gives each piece of input in one read.
type transcript struct {
	input  []string
	events []string
}

func (s *transcript) Read(b []byte) (int, error) {
	if s.events = append(s.events, "read"); len(s.input) == 0 {
		return 0, io.EOF
	}
	n := copy(b, s.input[0])
	s.input = s.input[1:]
	return n, nil
}

func (s *transcript) Write(b []byte) (int, error) {
	s.events = append(s.events, string(b))
	return len(b), nil
}

func TestServeHoldsAnswersInABufferOnlyWhileItHasInput(t *testing.T) {
	s := &transcript{input: []string{"A 01\nA 02\nA 0", "3\nnonsense\n"}}
	err := Serve(&mirror{}, s, bufio.NewWriter(s))
	if want := []string{"read", "B 01\n.\nB 02\n.\n", "read", "B 03\n.\n"}; err == nil || !slices.Equal(s.events, want) {
		t.Errorf("got %q and the error %v, want %q", s.events, err, want)
	}
}
