package target

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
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
