package main

import (
	"context"
	"io"
	"maps"
	"net/netip"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/lab/relay"
	"github.com/uusfuzz/uusfuzz/internal/live/agent"
	"github.com/uusfuzz/uusfuzz/internal/live/carry"
)

// throughBridge starts serve --sip, which must stop cleanly at the end of the test.
func throughBridge(t *testing.T, parameters string, args ...string) []string {
	t.Helper()
	answer := "sip:" + freeAddress(t).String() + parameters
	line := serving(t, append([]string{"--sip", "--listen", "127.0.0.1:0" + parameters, "--answer", answer}, args...)...)
	address, _, _ := strings.Cut(strings.TrimPrefix(line, "Listening on "), ",")
	return pathArgs(address, answer)
}

func TestTheBuiltInAgentCarriesAllThatISDNDoes(t *testing.T) {
	t.Parallel()
	for _, parameters := range []string{"", ";transport=tcp"} {
		r := checkPath(t, throughBridge(t, parameters), "--runs", "305", "--rate", "300")
		r.wantClean(t)
		if p := r.Path; p.Longest != 128 || p.NextLost != 129 || p.Messages[carry.Offer].Lengths < 120 || len(p.Octets.Carried) != 1 || len(p.Discriminators.Carried) != 1 || len(p.Octets.Untried) > 0 {
			t.Errorf("%+v", p)
		}
	}
}

func TestAKnownFaultOfAPathUntilItHasGone(t *testing.T) {
	t.Parallel()
	known, limited := filepath.Join(t.TempDir(), "known.txt"), throughBridge(t, "", "--set", "data-limit=32")
	r := checkPath(t, limited, "--known", known, "--accept", "The trunk is set so")
	r.wantFindings(t, `A SETUP data "a"*33`)
	checkPath(t, limited, "--known", known).want(t, exitClean, `"status":"present"`)
	r = checkPath(t, throughBridge(t, "", "--set", "data-limit=16"), "--known", known)
	r.wantFindings(t, `A SETUP data "a"*17`)
	checkPath(t, throughBridge(t, ""), "--known", known).want(t, exitClean, `"status":"gone"`)
}

func TestAFirstCallThatDoesNotComeBackEndsTheRun(t *testing.T) {
	t.Parallel()
	start, wait := sideBySide(t)
	defer wait()
	for status, want := range map[string]string{
		"": "no reply", "403 Forbidden": "403 Forbidden", "404 \x1b[2JNot Found": "404", "302 Moved": "no redirection is followed", "100 Trying": "neither refused nor",
	} {
		start(want, func(t *testing.T) {
			var b books
			path := throughRelay(t, all(b.keep, func(m *relay.Message, _ func(relay.Message)) {
				if status == "" || !m.Is("INVITE") {
					m.Copies = 0
				}
				m.TurnBack(status)
			}))
			uusfuzz(t, "", append([]string{"check", "--timeout", "2s"}, path...)...).want(t, exitError, "did not come back", want)
			if placed, _ := b.calls(); len(placed) != 1 {
				t.Errorf("%d calls were placed", len(placed))
			}
		})
	}
}

// The books of a relay say when each call was placed, and which have not been cleared.
type books struct {
	mu     sync.Mutex
	placed []time.Time
	open   map[string]bool
}

func (b *books) keep(m *relay.Message, _ func(relay.Message)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.open == nil {
		b.open = map[string]bool{}
	}
	id := m.Header("Call-ID")
	if _, seen := b.open[id]; m.Is("INVITE") && !seen {
		b.open[id], b.placed = true, append(b.placed, time.Now())
	} else if m.Is("BYE") || m.Is("SIP/2.0 4") || m.Is("SIP/2.0 6") {
		b.open[id] = false
	}
}

func (b *books) calls() (placed []time.Time, open int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.placed), len(slices.DeleteFunc(slices.Collect(maps.Values(b.open)), func(is bool) bool { return !is }))
}

func listenAgent(t *testing.T, offered func(*agent.Call)) *agent.Agent {
	t.Helper()
	a, err := agent.Listen(agent.Config{Address: agent.Address{Transport: agent.UDP, Host: "127.0.0.1"}, Timeout: time.Minute, Offered: offered})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(a.Close)
	return a
}

func TestACallThatSomeoneElseAnswersIsCleared(t *testing.T) {
	t.Parallel()
	var b books
	other := listenAgent(t, func(c *agent.Call) { c.Answer() }).Address()
	box := relay.Start(t, netip.AddrPortFrom(netip.MustParseAddr(other.Host), other.Port), b.keep)
	uusfuzz(t, "", append([]string{"check", "--timeout", "2s"}, pathArgs("sip:"+box.String(), "sip:"+freeAddress(t).String())...)...).
		want(t, exitError, "answered by someone else")
	if placed, open := b.calls(); len(placed) != 1 || open != 0 {
		t.Errorf("%d calls were placed, and %d are open", len(placed), open)
	}
}

func TestTheRateHoldsWhileShrinking(t *testing.T) {
	t.Parallel()
	var b books
	const rate = 25
	start := time.Now()
	r := checkPath(t, throughRelay(t, all(b.keep, onData("", cutAt(32)))), "--rate", "25", "--runs", "10")
	r.wantFindings(t, "cut at 32")
	placed, open := b.calls()
	for n, at := range placed {
		if at.Sub(start) < time.Duration(n)*time.Second/rate {
			t.Fatalf("call %d came after %v", n+1, at.Sub(start))
		}
	}
	if open != 0 || len(placed) != r.Path.Calls || !strings.Contains(r.stderr, "at most 25 a second and 240 in all") {
		t.Errorf("%d calls are open, of %d and not %d:\n%s", open, len(placed), r.Path.Calls, r.stderr)
	}
}

func TestAStrangerIsRefusedAndAnInterruptClearsEveryCall(t *testing.T) {
	t.Parallel()
	var b books
	ctx, interrupt := context.WithCancel(t.Context())
	path, status := throughRelay(t, all(b.keep, slow(100*time.Millisecond))), make(chan exitStatus)
	go func() { status <- run(ctx, append([]string{"uusfuzz", "check"}, path...), nil, io.Discard, io.Discard) }()
	for range 6000 {
		if placed, _ := b.calls(); len(placed) > 40 {
			break
		}
		time.Sleep(10 * time.Millisecond)
	}
	answer, _ := agent.ParseAddress(path[3])
	call, err := listenAgent(t, nil).Place(agent.Offer{Via: answer, Called: "4711", Calling: "5550100"})
	if err != nil {
		t.Fatal(err)
	}
	call.Await(ctx, func(v agent.View) bool { return v.State > agent.Proceeding })
	if first := call.View().Received(func(*agent.Message) bool { return true }); first == nil || first.Status != agent.Forbidden {
		t.Errorf("the stranger got %+v", first)
	}
	if interrupt(); <-status != exitError {
		t.Error("an interrupted run did not end with an error")
	}
	if placed, open := b.calls(); open != 0 || len(placed) <= 40 {
		t.Errorf("%d of %d calls are open", open, len(placed))
	}
}

func TestCallsWithoutMarksOverlapAndAStrangerIsNotTakenForOne(t *testing.T) {
	t.Parallel()
	var b books
	var mostOpen, refused, taken atomic.Int32
	hide := hideMarks()
	r := checkPath(t, throughRelay(t, all(b.keep, hide, func(m *relay.Message, send func(relay.Message)) {
		placed, open := b.calls()
		mostOpen.Store(max(mostOpen.Load(), int32(open)))
		switch {
		case m.Is("INVITE") && len(placed) > 2:
			// A stranger calls just when ours is due.
			text := strings.NewReplacer("Call-ID: ", "Call-ID: stranger", "<sip:100@", "<sip:200@").Replace(m.Text)
			send(relay.Message{Text: text, Forward: true, Copies: 1})
		case strings.HasPrefix(m.Header("Call-ID"), "stranger") && m.Is("SIP/2.0 403"):
			refused.Add(1)
		case strings.HasPrefix(m.Header("Call-ID"), "stranger"):
			taken.Add(1)
		case m.Is("SIP/2.0 200"):
			m.Delay = 100 * time.Millisecond
		}
	})), "--calling", "100", "--runs", "20", "--timeout", "2s")
	if r.wantClean(t); !r.Path.OneAtATime || mostOpen.Load() < 3 || refused.Load() == 0 || taken.Load() > 0 {
		t.Errorf("%d calls at once; strangers were refused %d times, and taken %d", mostOpen.Load(), refused.Load(), taken.Load())
	}
}

func TestNoCallIsPlacedAfterTheTimeThatWasStated(t *testing.T) {
	t.Parallel()
	var b books
	uusfuzz(t, "", slices.Concat([]string{"check"}, throughRelay(t, b.keep), []string{"--rate", "0.01", "--time", "200ms"})...).
		want(t, exitError, "no call with user data was placed")
	if placed, _ := b.calls(); len(placed) != 1 {
		t.Errorf("%d calls were placed", len(placed))
	}
}

func TestAPathThatTakesNoDataIsNotGreen(t *testing.T) {
	t.Parallel()
	r := checkPath(t, throughRelay(t, func(m *relay.Message, _ func(relay.Message)) {
		if m.Is("INVITE") && m.Data() != nil {
			m.TurnBack("486 Busy Here")
		}
	}), "--runs", "4")
	if r.want(t, exitError, "no call with user data reached the far end"); r.Path.Failures["486 Busy Here"] != 4 {
		t.Error(r.Path.Failures)
	}
}

func TestTheSummarySaysThatLongerDataDidNotGetThrough(t *testing.T) {
	t.Parallel()
	uusfuzz(t, "", slices.Concat([]string{"check", "--runs", "12"}, throughRelay(t, refuseOver(40, "486 Busy Here")))...).
		want(t, exitClean, "32 octets after the discriminator; no call with 64 or more got through", "2 in INVITE", "of 12 calls was not checked.")
}

func TestAByeThatIsRefusedIsNotChecked(t *testing.T) {
	t.Parallel()
	r := checkPath(t, throughRelay(t, func(m *relay.Message, _ func(relay.Message)) {
		if m.Is("BYE") && !m.Forward {
			m.TurnBack("407 Proxy Authentication Required")
		}
	}), "--runs", "3")
	if r.wantClean(t, carry.CalledsBye); !strings.Contains(r.Path.Messages[carry.CalledsBye].WhyUnchecked, "refused it with 407") {
		t.Errorf("%+v", r.Path.Messages[carry.CalledsBye])
	}
}

func TestAPathThatDiesIsNotGreen(t *testing.T) {
	t.Parallel()
	for _, status := range []string{"404 Not Found", "400 Bad Request"} {
		var b books
		r := checkPath(t, throughRelay(t, all(b.keep, func(m *relay.Message, _ func(relay.Message)) {
			if placed, _ := b.calls(); len(placed) > 10 && m.Is("INVITE") {
				m.TurnBack(status)
			}
		})), "--runs", "14")
		if r.want(t, exitError, "now none comes back", status); len(r.Findings) > 0 {
			t.Error(status, r.Findings)
		}
	}
}

func TestAPathThatFallsSilentIsGivenUpAfterOnePlainCall(t *testing.T) {
	t.Parallel()
	var b books
	r := checkPath(t, throughRelay(t, all(b.keep, func(m *relay.Message, _ func(relay.Message)) {
		if placed, _ := b.calls(); len(placed) > 4 && m.Is("INVITE") {
			m.Copies = 0
		}
	})), "--jobs", "3", "--timeout", "2s")
	if r.want(t, exitError, "not even a plain one: no reply"); r.Path.Failures["no reply"] > 6 {
		t.Error(r.Path.Failures)
	}
}

func TestAStrangerIsNotTakenForAFirstCallThatIsLost(t *testing.T) {
	t.Parallel()
	var b books
	var taken atomic.Bool
	hide := hideMarks()
	path := throughRelay(t, all(b.keep, hide, func(m *relay.Message, _ func(relay.Message)) {
		// What comes to the far end is another's call, whose refusal does not end ours.
		if !m.Forward {
			m.Copies = 0
			taken.CompareAndSwap(false, !m.Is("SIP/2.0 403"))
		}
	}))
	uusfuzz(t, "", append([]string{"check", "--timeout", "1s"}, path...)...).want(t, exitError, "did not come back")
	if placed, _ := b.calls(); len(placed) != 1 || taken.Load() {
		t.Errorf("%d calls were placed; the stranger's was taken: %v", len(placed), taken.Load())
	}
}

// A box that acts on a referral makes the new call itself. Our caller is never told.
func followsReferrals(keep func(header string) string) relay.Rule {
	invites := map[string]string{}
	return func(m *relay.Message, send func(relay.Message)) {
		id := m.Header("Call-ID")
		switch {
		case m.Is("INVITE"):
			plain := *m
			plain.SetData(nil)
			invites[id] = plain.Text
		case m.Is("SIP/2.0 603") && strings.HasPrefix(id, "onward"):
			_, rest, _ := strings.Cut(m.Text, "\r\n")
			m.Text, m.Forward = "ACK sip:4711@127.0.0.3 SIP/2.0\r\n"+strings.Replace(rest, " INVITE\r\n", " ACK\r\n", 1), true
		case m.Is("REFER"):
			uri, header, _ := strings.Cut(strings.Trim(m.Header("Refer-To"), "<>"), "?")
			_, rest, _ := strings.Cut(strings.Replace(invites[id], id, "onward", 1), "\r\n")
			rest = strings.Replace(rest, "Call-ID: onward", "Call-ID: onward-"+id, 1)
			if header != "" {
				rest = keep(strings.Replace(header, "=", ": ", 1)) + "\r\n" + rest
			}
			send(relay.Message{Text: "INVITE " + uri + " SIP/2.0\r\n" + rest, Forward: true, Copies: 1})
			m.TurnBack("202 Accepted")
		}
	}
}

func TestATransferThatTheBoxMakes(t *testing.T) {
	t.Parallel()
	r := checkPath(t, throughRelay(t, followsReferrals(strings.NewReplacer("%3B", ";", "%3D", "=", "%22", `"`, "%20", " ").Replace)), "--transfer")
	r.wantClean(t)
	r = checkPath(t, throughRelay(t, followsReferrals(func(header string) string { return header })), "--transfer")
	r.wantFindings(t, "B FACILITY refer")
}

func TestNothingIsDialledOnBadFlags(t *testing.T) {
	var b books
	path, dir := throughRelay(t, b.keep), t.TempDir()
	service3 := filepath.Join(dir, "s3.uus")
	put(t, service3, "uusfuzz scenario 1\nA SETUP request 3 required\n")
	for want, args := range map[string][]string{
		"--answer needs --dial":    {"check", "--answer", path[3]},
		"--transfer needs --dial":  {"check", "--transfer"},
		"--dial needs --called":    slices.Concat([]string{"check"}, path[:4]),
		"no spaces or host":        slices.Concat([]string{"check"}, path, []string{"--called", "1@127.0.0.9"}),
		"--rate must be":           slices.Concat([]string{"check"}, path, []string{"--rate", "0"}),
		"does not go with --dial":  slices.Concat([]string{"check", "--target", "builtin"}, path),
		"are the same":             slices.Concat([]string{"check"}, path, []string{"--answer", path[1]}),
		"not the address of one":   slices.Concat([]string{"check"}, path, []string{"--answer", "sip:0.0.0.0:0"}),
		"no number, user or pass":  slices.Concat([]string{"check"}, path, []string{"--dial", "sip:me:secret@127.0.0.1:1"}),
		"$UUSFUZZ_ANSWER_PASSWORD": slices.Concat([]string{"check", "--answer-user", "me"}, path),
		"needs --dial-user":        slices.Concat([]string{"check", "--register", "dial"}, path),
		"needs a --registrar":      slices.Concat([]string{"check", "--register", "answer"}, path, []string{"--answer", path[3] + ";transport=tcp"}),
		"holds no certificate":     slices.Concat([]string{"check", "--tls-ca", service3}, path),
		"cannot be played over":    slices.Concat([]string{"replay", service3}, path),
		"on loopback":              {"serve", "--sip", "--listen", "0.0.0.0:0"},
		"need --sip":               {"serve", "--answer", path[3]},
	} {
		o := uusfuzz(t, "", args...)
		if o.want(t, exitError, want); strings.Contains(o.stdout+o.stderr, "secret") {
			t.Errorf("a password is shown: %s", o.stderr)
		}
	}
	if placed, _ := b.calls(); len(placed) > 0 {
		t.Errorf("%d calls were placed", len(placed))
	}
}
