package audit_test

import (
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/audit"
)

func TestATerminalThatRefusesABroadcastDoesNotClearTheCall(t *testing.T) {
	const disconnect = "080280014508028090"
	for delivered, want := range map[string]string{"+hi": "", "": "s1-clearing-data 1.11"} {
		var events []event
		add := func(from codec.Side, at codec.Interface, terminal codec.Terminal, message string) {
			octets, err := hex.DecodeString(strings.TrimSpace(parts.Replace(message)))
			if err != nil {
				t.Fatal(err)
			}
			frame := codec.Frame{Interface: at, Terminal: terminal, Octets: octets}
			events = append(events, event{Frame: frame, from: from, time: time.Duration(len(events)) * 5 * time.Millisecond})
		}
		add(codec.User, codec.A, 0, "SETUP+from22+to11+hi")
		add(codec.Network, codec.B, 0, "SETUP+channel+from22+to11+hi")
		add(codec.User, codec.B, 2, disconnect+"+ho")
		add(codec.Network, codec.B, 2, "080200014d")
		add(codec.User, codec.B, 2, "080280015a")
		add(codec.User, codec.B, 1, "ALERTING")
		add(codec.Network, codec.A, 0, "ALERTING")
		add(codec.User, codec.B, 1, "CONNECT")
		add(codec.Network, codec.A, 0, "CONNECT")
		add(codec.User, codec.B, 1, disconnect+"+hi")
		add(codec.Network, codec.A, 0, disconnect+delivered)
		r, err := audit.Run(t.Context(), inputs(capture(t, events, true)), options())
		if got := verdicts(r); err != nil || got != want {
			t.Errorf("got %q, %v; want %q\n%s", got, err, want, r.Text())
		}
	}
}
