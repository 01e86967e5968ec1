package uustest

import (
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// A stuck part never returns from a call.
type stuck struct{ target.Terminal }

func (stuck) Ask(codec.Primitive) ([]codec.Frame, error) { select {} }
func (stuck) Encode(byte, []byte) ([]byte, error)        { select {} }
func (stuck) Decode([]byte) (byte, []byte, error)        { select {} }
func (stuck) Allow(time.Duration) bool                   { select {} }

type stuckNetwork struct{ stack }

func (stuckNetwork) Send(codec.Frame) ([]codec.Frame, error) { select {} }

func TestAHangEndsTheTestAndSaysWhere(t *testing.T) {
	const partVariable = "STUCK_PART"
	parts := map[string]func(){
		"Send":    func() { Check(t, stuckNetwork{stack{Target: builtin.New()}}) },
		"Ask":     func() { Check(t, stuck{builtin.NewTerminal()}) },
		"Encode(": func() { CheckCodec(t, stuck{}) },
		"Allow":   func() { CheckLimiter(t, func() Limiter { return stuck{} }) },
	}
	if check := parts[os.Getenv(partVariable)]; check != nil {
		isolate(t)
		t.Setenv(timeoutVariable, "500ms")
		check()
		return
	}
	for name := range parts {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestAHangEndsTheTestAndSaysWhere$", "-test.timeout=1m")
			cmd.Env = append(os.Environ(), partVariable+"="+name, "TMPDIR="+t.TempDir())
			out, err := cmd.CombinedOutput()
			if text := string(out); err == nil || !strings.Contains(text, "panic: hung for 500ms in "+name) || !strings.Contains(text, "uustest.stuck") {
				t.Errorf("got %v and:\n%s", err, text)
			}
		})
	}
}

func TestOnlyOneLongCallIsAHang(t *testing.T) {
	var w watchdog
	wait := func(ticks int) (hung bool) {
		for range ticks {
			hung = w.tick() != nil
		}
		return hung
	}
	for range 3 {
		if w.begin(method("Send")); wait(ticksToHang) {
			t.Fatal("a slow call counts as hung")
		}
	}
	if !wait(1) {
		t.Error("a call that is overdue does not count")
	}
	if w.end(); wait(2 * ticksToHang) {
		t.Error("the time between calls counts")
	}
}
