package terminal_test

import (
	"encoding/hex"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/terminal"
)

// The model judges the procedures, in package props. These tests pin the octets.

type bench struct {
	*testing.T
	*terminal.Terminal
}

// want checks the messages in hex, and then what the application is told.
func (b bench) want(out terminal.Output, want ...string) {
	b.Helper()
	var got []string
	for _, f := range out.Sent {
		got = append(got, hex.EncodeToString(f.Octets))
	}
	for _, p := range out.Told {
		got = append(got, p.String())
	}
	squeeze := func(s string) string { return strings.ReplaceAll(s, " ", "") }
	if !slices.EqualFunc(got, want, func(g, w string) bool { return squeeze(g) == squeeze(w) }) {
		b.Fatalf("got %q, want %q", got, want)
	}
}

func (b bench) receive(message string, want ...string) {
	b.Helper()
	octets, err := hex.DecodeString(strings.ReplaceAll(message, " ", ""))
	if err != nil {
		b.Fatal(err)
	}
	b.want(b.Receive(octets), want...)
}

func TestACalledUserEchoesTheInvokeIdentifier(t *testing.T) {
	b := bench{t, terminal.New(profile.Q957, nil)}
	three := []codec.Service{codec.Service3}
	b.receive("0802000105 04038090a3 1801a3 1c1191a10e0201550201013006810103820100 7e03046869",
		"0802800102 1803a98381", "offered 1 required=3 data=046869")
	b.want(b.Ask(codec.Primitive{Kind: codec.AskAlert, Call: 1, Accept: three}), "refused ALERTING cannot carry that answer for service 3 now")
	b.want(b.Ask(codec.Primitive{Kind: codec.AskClear, Call: 1, Reject: three}), "0802800145 080280c5 1c0991a306020155020102")
	b.receive("080200014d", "080280015a")
}

func TestAMobileClearsWhenARequiredServiceGoesUnanswered(t *testing.T) {
	b := bench{t, terminal.New(profile.GSM, nil)}
	b.want(b.Ask(codec.Primitive{Kind: codec.AskCall, Call: 9, Requests: []codec.Request{{Service: codec.Service3, Required: true}}}),
		"0305 0401a0 1c10a10e0201010201763006800103810101 5e038101f0 7f0101")
	b.receive("8302")
	b.receive("8307", "0365 02e0c5", "answered 9", "cleared 9 cause=69")
}

func TestACellStationGivesUpARegistrationAfter20Seconds(t *testing.T) {
	b := bench{t, terminal.New(profile.PHSCS, nil)}
	if out := b.Ask(codec.Primitive{Kind: codec.AskRegister, Call: 1, Digits: "70"}); len(out.Sent) != 1 {
		t.Fatalf("got %+v", out)
	}
	b.want(b.Advance(20*time.Second - time.Millisecond))
	b.want(b.Advance(time.Millisecond), "080200015a 0802809f", "cleared 1 cause=102")
}

func TestTooMuchDataIsRefusedWhole(t *testing.T) {
	for _, p := range profile.All() {
		b, longest := bench{t, terminal.New(p, nil)}, p.MaxSetupUserUser-2
		b.want(b.Ask(codec.Primitive{Kind: codec.AskCall, Call: 1, UserUser: make([]byte, longest+1)}), "refused the user data is too long")
		if out := b.Ask(codec.Primitive{Kind: codec.AskCall, Call: 1, UserUser: make([]byte, longest)}); len(out.Sent) != 1 || out.Told != nil {
			t.Errorf("%s: got %+v", p.Name, out)
		}
	}
}
