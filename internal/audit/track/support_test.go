package track

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/internal/hop"
	tt "github.com/uusfuzz/uusfuzz/internal/lab/tracetest"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

var epoch = time.Date(2026, 3, 17, 9, 0, 0, 0, time.UTC)

// legsOf tracks the messages of a trace, and returns its legs in the order in which they began.
func legsOf(tb testing.TB, file []byte) ([]*Leg, *Tracker) {
	tb.Helper()
	r := tt.Read(tb, file)
	return track(tb, r.Messages, r.Summary.End)
}

// add takes a message of either protocol.
func (t *Tracker) add(m *trace.Message, mark int) *Leg {
	switch {
	case m.Marks.Has(trace.Repeat), m.Protocol == trace.Layer3:
		return nil
	case m.Protocol == trace.ISUP:
		return t.AddISUP(m, mark)
	}
	var a Arrival
	new(Scanner).Scan(&a, m)
	return t.AddSIP(&a, mark)
}

// track also checks what holds of any trace.
func track(tb testing.TB, messages []trace.Message, end time.Time) (legs []*Leg, t *Tracker) {
	tb.Helper()
	open := map[*Leg]bool{}
	t = &Tracker{
		Ended: func(l *Leg) {
			if !open[l] || len(l.Messages) == 0 || len(l.Messages) > MaxMessages {
				tb.Errorf("a leg of %d messages ends, and was open: %v", len(l.Messages), open[l])
			}
			delete(open, l)
		},
	}
	for i := range messages {
		switch l := t.add(&messages[i], i); {
		case l == nil, open[l]:
		case l.serial > len(legs):
			legs, open[l] = append(legs, l), true
		default:
			tb.Errorf("message %d is of a leg that is not open", i)
		}
	}
	if t.Close(end); len(open)+len(t.sip.calls)+len(t.isup.circuits) > 0 {
		tb.Errorf("%d legs, %d Call-IDs and %d circuits are left", len(open), len(t.sip.calls), len(t.isup.circuits))
	}
	for _, l := range legs {
		if text := l.Calling + l.Called + course(l); strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }) {
			tb.Errorf("%q is not safe to print", text)
		}
	}
	return legs, t
}

// course spells out a leg's messages: < for the called end's, the name, a phase, a target, data, and ? for doubt.
func course(l *Leg) string {
	var words []string
	for _, m := range l.Messages {
		word, _, _ := strings.Cut(m.Name, " ")
		if m.From == hop.Called {
			word = "<" + word
		}
		word += [...]string{"", ":offer", ":ring", ":progress", ":answer", ":clear", ":refer"}[m.Phase]
		if m.Target != "" {
			word += "@" + m.Target
		}
		for _, d := range m.Data {
			word += fmt.Sprintf("=%x", d.Octets)
		}
		if m.Doubtful {
			word += "?"
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

func wantCourses(t *testing.T, legs []*Leg, want ...string) {
	t.Helper()
	var got []string
	for _, l := range legs {
		got = append(got, course(l))
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

// steps gives the words of each step of a script, and its time. A step "+N" lets N seconds pass.
func steps(script string, visit func(at time.Time, words []string)) {
	at := epoch
	for step := range strings.FieldsFuncSeq(script, func(r rune) bool { return r == ';' || r == '\n' }) {
		switch words := strings.Fields(step); {
		case len(words) == 0:
		case words[0][0] == '+':
			seconds, _ := strconv.Atoi(words[0])
			at = at.Add(time.Duration(seconds) * time.Second)
		default:
			at = at.Add(100 * time.Millisecond)
			visit(at, words)
		}
	}
}

// option returns the value of the word KEY=VALUE, or else usual.
func option(words []string, key, usual string) string {
	if i := slices.IndexFunc(words, func(w string) bool { return strings.HasPrefix(w, key+"=") }); i >= 0 {
		return words[i][len(key)+1:]
	}
	return usual
}
