package report

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/report/describe"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// IsOverSIP reports whether the turns hold SIP messages.
func IsOverSIP(turns []scenario.Turn) bool { return len(turns) > 0 && turns[0].Wire != nil }

// ladderOf draws a play of s, with a mark at each of the faults.
func ladderOf(s *scenario.Scenario, turns []scenario.Turn, faults ...scenario.Fault) Ladder {
	if !IsOverSIP(turns) {
		return DiagramOf(s, turns, faults...).Ladder()
	}
	l := Ladder{Parties: []string{"A", "path", "B"}}
	several := slices.ContainsFunc(turns, func(t scenario.Turn) bool { return t.Wire.Call != turns[0].Wire.Call })
	for i, turn := range turns {
		add := func(f codec.Frame, from, to int, bad bool) {
			text := sipSummary(f.Octets)
			if several {
				text = fmt.Sprintf("[%d] %s", turn.Wire.Call, text)
			}
			l.Rungs = append(l.Rungs, Rung{From: from, To: to, Text: text, Fields: strings.ReplaceAll(string(f.Octets), "\r\n", "\n"), Bad: bad})
		}
		at := slices.IndexFunc(faults, func(f scenario.Fault) bool { return f.Turn == i })
		if add(turn.In, 2*int(turn.In.Interface), 1, false); len(turn.Wire.Packets) > 0 && len(turns[0].Wire.Packets) > 0 {
			since := turn.Wire.Packets[0].Time.Sub(turns[0].Wire.Packets[0].Time)
			l.Rungs[len(l.Rungs)-1].Time = fmt.Sprintf("%g s", since.Round(time.Millisecond).Seconds())
		}
		for _, f := range turn.Out {
			add(f, 1, 2*int(f.Interface), at >= 0)
		}
		if at >= 0 && faults[at].Output == model.NoOutput {
			l.Rungs = append(l.Rungs, Rung{Text: string(faults[at].Symptom), Bad: true})
		}
	}
	return l
}

// sipSummary names a message and its user data.
func sipSummary(octets []byte) string {
	var m sip.Message
	m.Parse(octets)
	text := string(m.Method)
	if !m.IsRequest() {
		text = fmt.Sprintf("%d %.24s", m.Status, m.Phrase)
	}
	for _, u := range m.Address(sip.Contact).URI.AppendUUI(m.Address(sip.ReferTo).URI.AppendUUI(m.AppendUUI(nil))) {
		text += " " + describe.Data(new(hop.DataOf(&u)))
	}
	return Printable(text)
}
