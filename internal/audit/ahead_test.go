package audit_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/audit"
)

// redirectedCalls returns calls of three messages each, every one of which loses its data, and the line at which it does.
func redirectedCalls(calls int, between func(call int) string) (trace []byte, lines []int) {
	var text strings.Builder
	for call := range calls {
		id := fmt.Sprint("call", call)
		text.WriteString(between(call) + pasted("INVITE sip:8005550142@192.0.2.10 SIP/2.0", id, 1, fmt.Sprintf("04%08x", call)) +
			pasted("SIP/2.0 302 Moved Temporarily", id, 1, "", "Contact: <sip:4711@192.0.2.20>"))
		lines = append(lines, strings.Count(text.String(), "\n")+1)
		text.WriteString(pasted("INVITE sip:4711@192.0.2.20 SIP/2.0", id, 2, ""))
	}
	return []byte(text.String()), lines
}

func TestEachMessageOfALongTraceIsJudgedOnceAndInOrder(t *testing.T) {
	const calls, status = 400, "ISDN Se0/0/0:23 Q931: RX <- STATUS pd = 8  callref = 0x0001\n\n"
	for name, isdnAt := range map[string]int{"SIP alone": -1, "ISDN first": 0, "ISDN in the first batch": 10, "ISDN in a later batch": 300} {
		isdn := 0
		trace, want := redirectedCalls(calls, func(call int) string {
			if call != isdnAt {
				return ""
			}
			isdn++
			return status
		})
		r, err := audit.Run(t.Context(), inputs(trace), options())
		var got []int
		for _, f := range r.Findings {
			got = append(got, f.Frame)
		}
		if slices.Sort(got); err != nil || !slices.Equal(got, want) || r.Protocols.SIP.Messages != 3*calls || r.Messages != isdn {
			t.Errorf("%s: %d findings in %+v; %v", name, len(got), r.Protocols, err)
		}
	}
}

func TestAnErrorInTheJudgingEndsTheReading(t *testing.T) {
	trace, lines := redirectedCalls(2000, func(int) string { return "" })
	// The time of day moves on, so that calls end before the trace does.
	var timed strings.Builder
	for i, message := range strings.SplitAfter(string(trace), "\n\n") {
		fmt.Fprintf(&timed, "[2026-03-17 %02d:%02d:00] <--- Received SIP request from UDP:192.0.2.1:5060 --->\n%s", i/300, i/5%60, message)
	}
	errFull, paths := errors.New("the disk is full"), 0
	o := options()
	o.Path = func(*audit.Path) error { paths++; return errFull }
	r, err := audit.Run(t.Context(), inputs([]byte(timed.String())), o)
	if read := r.Protocols.SIP.Messages; !errors.Is(err, errFull) || paths != 1 || read >= 3*len(lines) {
		t.Errorf("%d paths and %d messages; %v", paths, read, err)
	}
}
