package exchange_test

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/exchange"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A script is lines of "A> HEX" (from a user), "wait DURATION", and "A< HEX"
// (to a user), where B1, B2, ... name terminals. Each input must draw exactly the outputs that follow it.
type script []string

func seq(parts ...script) script { return slices.Concat(parts...) }

func times(n int, parts ...script) script { return slices.Repeat(seq(parts...), n) }

func line(prefix string) func(...string) script {
	return func(parts ...string) script { return script{prefix + strings.Join(parts, "")} }
}

type clause struct {
	name     string
	under    *profile.Profile // nil for Q.957
	settings profile.Settings
	script   script
}

func (c *clause) profile() *profile.Profile { return cmp.Or(c.under, profile.Q957) }

// under gives clauses their profile, and the settings if they have none of their own.
func under(p *profile.Profile, s profile.Settings, clauses []clause) []clause {
	for i := range clauses {
		clauses[i].under, clauses[i].settings = p, cmp.Or(clauses[i].settings, s)
	}
	return clauses
}

var everyClause = slices.Concat(
	basicCall, errorHandling, service1, service2, service3, flowControl, componentErrors, severalCalls,
	contention, overlap, announcements, otherNetworks, gsm, phsAir, cellStation, forwarding)

func octets(tb testing.TB, text string) []byte {
	tb.Helper()
	b, err := hex.DecodeString(text)
	if err != nil {
		tb.Fatal(err)
	}
	return b
}

// inputFrame returns the message of a line, if it is one from a user.
func inputFrame(tb testing.TB, text string) (codec.Frame, bool) {
	tb.Helper()
	from, message, ok := strings.Cut(text, "> ")
	if !ok {
		return codec.Frame{}, false
	}
	f := codec.Frame{Interface: codec.Interface(from[0] - 'A'), Octets: octets(tb, message)}
	if len(from) > 1 {
		f.Terminal = codec.Terminal(from[1] - '0')
	}
	return f, true
}

func inputs(tb testing.TB, s script) []codec.Frame {
	tb.Helper()
	var frames []codec.Frame
	for _, text := range s {
		if f, ok := inputFrame(tb, text); ok {
			frames = append(frames, f)
		}
	}
	return frames
}

func play(t *testing.T, x *exchange.Exchange, s script) {
	t.Helper()
	var got script
	for _, text := range s {
		var out []codec.Frame
		if f, ok := inputFrame(t, text); ok {
			out = x.Receive(f)
			clear(f.Octets) // the exchange must have copied what it needs
		} else if span, ok := strings.CutPrefix(text, "wait "); ok {
			d, err := time.ParseDuration(span)
			if err != nil {
				t.Fatal(err)
			}
			out = x.Advance(d)
		} else {
			continue
		}
		got = append(got, text)
		for _, f := range out {
			got = append(got, fmt.Sprintf("%v< %x", f.Place(), f.Octets))
		}
	}
	if !slices.Equal(got, s) {
		t.Errorf("got:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(s, "\n"))
	}
}

// playAll also checks that each script's calls can be cleared without a trace.
func playAll(t *testing.T, clauses []clause) {
	t.Helper()
	for _, c := range clauses {
		t.Run(c.name, func(t *testing.T) {
			x := exchange.New(c.profile(), c.settings)
			play(t, x, c.script)
			w := watcher{t: t, x: x, profile: c.settings.Adjust(c.profile())}
			for _, f := range inputs(t, c.script) {
				w.noteCaller(f)
			}
			w.hangUp()
		})
	}
}
