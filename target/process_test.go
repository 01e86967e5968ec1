package target

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

const (
	// patient never runs out in a passing test; impatient is meant to.
	patient   = 30 * time.Second
	impatient = 50 * time.Millisecond
)

var probe = codec.Frame{Interface: codec.A, Octets: []byte{0x08, 0x01, 0x01, 0x75}}

func started(tb testing.TB, command []string) *Process {
	tb.Helper()
	p, err := Start(command, patient)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = p.Close() })
	return p
}

func ready(tb testing.TB, command []string) *Process {
	tb.Helper()
	p := started(tb, command)
	mustReset(tb, p)
	return p
}

func reset(p *Process) error { return p.Reset(profile.Q957, profile.Settings{}) }

func mustReset(tb testing.TB, p *Process) {
	tb.Helper()
	if err := reset(p); err != nil {
		tb.Fatalf("Reset: %v", err)
	}
}

func wantFailure(t *testing.T, err error, want Failure) {
	t.Helper()
	if got, ok := errors.AsType[*Failure](err); !ok || *got != want {
		t.Fatalf("got %#v, want %#v", err, want)
	}
}

func wantOrdinary(t *testing.T, err error, parts ...string) {
	t.Helper()
	if _, failure := errors.AsType[*Failure](err); failure || err == nil {
		t.Fatalf("got %#v, want an ordinary error", err)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("%q is not in the error:\n%v", part, err)
		}
	}
}

func awaitFile(t *testing.T, path string) {
	t.Helper()
	for end := time.Now().Add(patient); time.Now().Before(end); time.Sleep(time.Millisecond) {
		if _, err := os.Stat(path); err == nil {
			return
		}
	}
	t.Fatalf("the target never wrote %s", path)
}

func TestDescribe(t *testing.T) {
	tests := map[string]struct {
		command []string
		want    Description
	}{
		"served":   {served(), mirrorDescription},
		"defaults": {scripted("ok"), Description{}},
		"untidy": {
			scripted("read", "say \uFEFFname  my\tPBX \r\n\r\ncolour blue\r\n services 2\r\n . \r\n"),
			Description{Name: "my PBX", Services: profile.Explicit2},
		},
		"repeats hello": {scripted("read", "say hello 1\nrole user\n.\n"), Description{Role: codec.User}},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			if diff := cmp.Diff(tt.want, started(t, tt.command).Describe()); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestSendCrossesTheProtocol(t *testing.T) {
	p := ready(t, served())
	for _, f := range []codec.Frame{probe, {Interface: codec.B}, {Interface: codec.B, Octets: make([]byte, 20_000)}} {
		got, err := p.Send(f)
		if err != nil {
			t.Fatal(err)
		}
		want := []codec.Frame{{Interface: f.Interface.Other(), Octets: f.Octets}}
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
			t.Error(diff)
		}
	}
}

func TestWaitAndSettingsCrossTheProtocol(t *testing.T) {
	p := ready(t, served())
	wait := func(d time.Duration, want string) {
		t.Helper()
		if got, err := p.Wait(d); err != nil || len(got) != 1 || string(got[0].Octets) != want {
			t.Errorf("Wait(%v) = %q, %v; want %q", d, got, err, want)
		}
	}
	wait(1500*time.Microsecond, "1ms []")
	wait(1600*time.Microsecond, "3ms []")
	// The mirror does not declare unavailable.
	s := profile.Settings{Unsubscribed: profile.Explicit1 | profile.Explicit3, Unavailable: profile.Explicit2, Burst: 20}
	if err := p.Reset(profile.Q957, s); err != nil {
		t.Fatal(err)
	}
	wait(900*time.Microsecond, "0s [unsubscribed=1,3 burst=20]")
	_, err := p.Wait(-time.Second)
	wantOrdinary(t, err, "cannot wait -1s")
}

func TestUntidyAnswer(t *testing.T) {
	p := ready(t, afterReset("read", "say \r\n  B  08Ff \r\n\nA\t01 02\nA\n .\r\n"))
	got, err := p.Send(probe)
	if err != nil {
		t.Fatal(err)
	}
	want := []codec.Frame{{Interface: codec.B, Octets: []byte{0x08, 0xFF}}, {Octets: []byte{1, 2}}, {}}
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Error(diff)
	}
}

func TestStartErrors(t *testing.T) {
	tests := map[string]struct{ command, want []string }{
		"no command": {nil, []string{"empty"}},
		"no program": {[]string{filepath.Join(t.TempDir(), "absent")}, []string{"cannot start", "absent"}},
		"exits": {
			scripted("say usage: pbx FILE\n", "log no \x1b[1mlicence\n", "exit"),
			[]string{"exit status 3", `"usage: pbx FILE"`, `"hello 1"`, `"."`, "no [1mlicence"},
		},
		"cat":          {scripted("read", "say hello 1\n"), []string{"echo", `"hello 1"`}},
		"yes":          {scripted("repeat y\n"), []string{`answered "hello 1" with "y"`, `expected "." within 10000 lines`}},
		"bad role":     {scripted("say role pbx\n"), []string{`"role pbx"`, "expected network or user"}},
		"bad rate":     {scripted("say rate\n"), []string{`"rate"`, "expected primary or basic"}},
		"bad service":  {scripted("say services 4\n"), []string{`"services 4"`, "known: implicit"}},
		"zero service": {scripted("say services\n"), []string{"expected at least one"}},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, err := Start(tt.command, patient)
			wantOrdinary(t, err, tt.want...)
		})
	}
}

func TestSilentAtStart(t *testing.T) {
	_, err := start(scripted("sleep 1m"), impatient, impatient)
	wantOrdinary(t, err, "wrote no line in 50ms", "flush", `"hello 1"`)
}

func TestStartingHasItsOwnTimeout(t *testing.T) {
	p, err := Start(scripted("sleep 100ms", "ok", "sleep 100ms", "ok", "sleep 1m"), impatient)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.Close() })
	for range 2 {
		mustReset(t, p)
		wantFailure(t, reset(p), Failure{Kind: Hung, Reason: "no complete answer within 50ms"})
	}
}

func TestNonsense(t *testing.T) {
	tests := map[string]struct{ step, line, expected string }{
		"chatter":       {"say debug: got it\n", `"debug: got it"`, `"A HEX", "B HEX" or "."`},
		"no space":      {"say A0802\n", `"A0802"`, `"A HEX"`},
		"odd digits":    {"say A 080\n", `"A 080"`, "pairs of hex digits"},
		"not hex":       {"say B 0x08\n", `"B 0x08"`, "pairs of hex digits"},
		"control codes": {"say \x1b[2J\n", `"\x1b[2J"`, `"A HEX"`},
		"endless line":  {"repeat 0", `0000"...`, "a line of at most"},
		"endless":       {"repeat A 08\n", `"A 08"`, `"." within`},
		"endless blank": {"repeat \n", `""`, `"." within`},
		"enormous":      {"repeat A " + strings.Repeat("00", 5000) + "\n", `"A 0000`, `"." within`},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			p := ready(t, afterReset("read", "log oops", tt.step))
			_, err := p.Send(probe)
			wantOrdinary(t, err, `answered "A 08010175"`, tt.line, "expected "+tt.expected, "oops")
			mustReset(t, p)
		})
	}
}

func TestMessageInAnswerToReset(t *testing.T) {
	p := started(t, scripted("ok", "read", "say A 08\n.\n"))
	wantOrdinary(t, reset(p), `answered "reset q957" with "A 08"`, `expected only "."`)
}

func TestDropResetOutput(t *testing.T) {
	p := started(t, scripted("ok", "read", "say A 08\n.\n"))
	p.DropResetOutput()
	mustReset(t, p)
	if out, err := p.Send(probe); err != nil || len(out) > 0 {
		t.Errorf("Send = %v, %v; want nothing", out, err)
	}
}

func TestFailures(t *testing.T) {
	exited := Failure{Kind: Exited, Reason: "exit status 3", Log: "last words"}
	hung := Failure{Kind: Hung, Reason: "no complete answer within 50ms", Log: "last words"}
	tests := map[string]struct {
		steps []string
		want  Failure
	}{
		"exits before reading": {[]string{"exit"}, exited},
		"exits after reading":  {[]string{"read", "exit"}, exited},
		"exits in mid-line":    {[]string{"read", "say B 0", "exit"}, exited},
		"exits slowly":         {[]string{"read", "close-output", "sleep 100ms", "exit"}, exited},
		"hangs":                {[]string{"read", "sleep 1m"}, hung},
		"hangs in mid-line":    {[]string{"read", "say .", "sleep 1m"}, hung},
		"closes its input":     {[]string{"close-input", "sleep 1m"}, hung},
		"closes its output":    {[]string{"close-output", "sleep 1m"}, hung},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			p := ready(t, scripted(append([]string{"log last words", "ok", "ok"}, tt.steps...)...))
			if tt.want.Kind == Hung {
				p.SetTimeout(impatient)
			}
			_, err := p.Send(probe)
			wantFailure(t, err, tt.want)
			_, err = p.Send(probe)
			wantOrdinary(t, err, "not reset")

			mustReset(t, p)
			_, err = p.Wait(time.Second)
			wantFailure(t, err, tt.want)

			mustReset(t, p)
			wantFailure(t, reset(p), tt.want)
			mustReset(t, p)
		})
	}
}

func TestBlockedWriteIsAHang(t *testing.T) {
	p := ready(t, afterReset("sleep 1m"))
	p.SetTimeout(impatient)
	_, err := p.Send(codec.Frame{Octets: make([]byte, 1<<20)})
	wantFailure(t, err, Failure{Kind: Hung, Reason: "no complete answer within 50ms"})
}

func TestTimeoutCoversTheWholeAnswer(t *testing.T) {
	var drip []string
	for range 20 {
		drip = append(drip, "say A 08\n", "sleep 20ms")
	}
	p := ready(t, afterReset(drip...))
	p.SetTimeout(impatient)
	_, err := p.Send(probe)
	wantFailure(t, err, Failure{Kind: Hung, Reason: "no complete answer within 50ms"})
}

func TestFailedRestartIsNoFinding(t *testing.T) {
	broken := filepath.Join(t.TempDir(), "broken")
	p := started(t, scripted("exit-if "+broken, "ok", "touch "+broken, "exit"))
	wantFailure(t, reset(p), Failure{Kind: Exited, Reason: "exit status 3"})
	wantOrdinary(t, reset(p), "exit status 4", `"hello 1"`)
}

func TestFloodOnStandardError(t *testing.T) {
	p := ready(t, afterReset("flood", "ok", "log the end", "exit"))
	if _, err := p.Send(probe); err != nil {
		t.Fatal(err)
	}
	_, err := p.Send(probe)
	log := strings.Repeat("noise\n", maxLog) + "the end"
	wantFailure(t, err, Failure{Kind: Exited, Reason: "exit status 3", Log: log[len(log)-maxLog:]})
}

func TestCloseLetsTheTargetFinish(t *testing.T) {
	finished := filepath.Join(t.TempDir(), "finished")
	p := ready(t, afterReset("drain", "touch "+finished))
	if err := p.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(finished); err != nil {
		t.Errorf("the target did not see its input end: %v", err)
	}
	_, err := p.Send(probe)
	wantOrdinary(t, err, "closed")
	_, err = p.Wait(0)
	wantOrdinary(t, err, "closed")
	wantOrdinary(t, reset(p), "closed")
	wantOrdinary(t, p.Close(), "closed")
}

func TestCloseInterruptsSend(t *testing.T) {
	for _, last := range []string{"sleep 1m", "drain"} {
		t.Run(last, func(t *testing.T) {
			t.Parallel()
			blocked := filepath.Join(t.TempDir(), "blocked")
			p := ready(t, afterReset("read", "touch "+blocked, last))
			p.SetTimeout(0)
			result := make(chan error)
			go func() {
				_, err := p.Send(probe)
				result <- err
			}()
			awaitFile(t, blocked)
			if err := p.Close(); err != nil {
				t.Error(err)
			}
			wantOrdinary(t, <-result, "closed")
		})
	}
}

func TestRoundTripAllocatesNothing(t *testing.T) {
	p := ready(t, served())
	allocs := testing.AllocsPerRun(200, func() {
		if _, err := p.Send(probe); err != nil {
			t.Fatal(err)
		}
	})
	if allocs != 0 {
		t.Errorf("%v allocations per Send", allocs)
	}
}

func BenchmarkRoundTrip(b *testing.B) {
	p := ready(b, served())
	for b.Loop() {
		if _, err := p.Send(probe); err != nil {
			b.Fatal(err)
		}
	}
}
