package trace_test

import (
	"fmt"
	"math/rand"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	tt "github.com/uusfuzz/uusfuzz/internal/lab/tracetest"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

// gist spells out what following user data needs of a message.
func gist(text []byte) string {
	var m sip.Message
	m.Parse(text)
	n, method := m.CSeq()
	from, to := m.Address(sip.From), m.Address(sip.To)
	gist := fmt.Sprintf("%s%d %s %d %s %s;%s %s;%s %s", m.Method, m.Status, m.Get(sip.CallID), n, method,
		from.URI.User(), from.Tag(), to.URI.User(), to.Tag(), m.TopVia().Branch())
	for _, u := range m.AppendUUI(nil) {
		gist += fmt.Sprintf(" %x %t", u.Octets, u.ISDN)
	}
	return gist
}

func route(m *trace.Message) string {
	return m.Link.Addresses[m.From-1] + ">" + m.Link.Addresses[m.From.Other()-1]
}

func sipLog(layout tt.SIPLayout, sent []tt.SIP) (l log) {
	for _, m := range sent {
		l = append(l, entry{m.Time, layout.Write(m, m.From == tt.SIPBox)})
	}
	return l
}

func TestEachLogOfSIPGivesItsMessagesAndAddresses(t *testing.T) {
	sent := tt.SIPCalls(rand.New(rand.NewSource(1)), 3)
	for _, layout := range tt.SIPLayouts {
		t.Run(layout.Name, func(t *testing.T) {
			r := tt.Read(t, []byte(layout.Log(tt.SIPBox.Addr(), sent)))
			if len(r.Messages) != len(sent) || r.Summary.Warnings != nil {
				t.Fatalf("%d of %d messages; %v %v", len(r.Messages), len(sent), r.Summary.Warnings, r.Err)
			}
			for i, m := range r.Messages {
				want := fmt.Sprintf("%v %v>%v %s", sent[i].Time.Sub(sent[0].Time), sent[i].From, sent[i].To, strings.ReplaceAll(sent[i].Text, "\r", ""))
				if diff := cmp.Diff(want, fmt.Sprintf("%v %s %s", m.Time.Sub(r.Messages[0].Time), route(&m), m.Octets)); diff != "" {
					t.Fatal(diff)
				}
				if isBox := m.Link.Addresses[0] == tt.SIPBox.String(); m.Link.HasWriter == layout.NamesBoth || m.Link.HasWriter && !isBox {
					t.Fatalf("line %d is on %+v", m.Frame, m.Link)
				}
			}
		})
	}
}

var pastings = []wrapping{
	onLines("double-spaced", func(line string, _ *rand.Rand) string { return line + "\n" }),
	{"without blank lines", "", func(l log, _ *rand.Rand) log {
		return l.eachMessage(func(lines []string) []string {
			return slices.DeleteFunc(lines, func(line string) bool { return strings.TrimSpace(line) == "" })
		})
	}},
	prefixed("indented", "    "),
}

func TestHowALogOfSIPIsSavedChangesNothingInSilence(t *testing.T) {
	exact, seeds := 0, *savedSeeds/2
	for seed := range seeds {
		s := saving{Rand: rand.New(rand.NewSource(int64(seed)))}
		sent, layout := tt.SIPCalls(s.Rand, 1+s.Intn(2)), tt.SIPLayouts[s.Intn(len(tt.SIPLayouts))]
		s.log = sipLog(layout, sent)
		s.maybe(6, pastings)
		s.wrap()
		r := tt.Read(t, []byte(s.text))
		var want, got []string
		for _, m := range sent {
			want = append(want, gist([]byte(m.Text)))
		}
		for _, m := range r.Messages {
			if !m.Marks.Has(trace.Incomplete) {
				got = append(got, gist(m.Octets))
			}
		}
		if slices.Equal(slices.Compact(got), want) { // A copy does no more harm than a retransmission.
			exact++
			continue
		}
		misread := slices.DeleteFunc(slices.Clone(got), func(g string) bool { return slices.Contains(want, g) })
		isSaid := r.Summary.Warnings != nil || r.Err != nil
		// Nothing mends JSON that was wrapped, or lines that were wrapped after they were turned round.
		isPastMending := slices.Contains(s.causes, causeWrap) && regexp.MustCompile("JSON record|"+causeOrder).MatchString(fmt.Sprint(r.Summary.Warnings))
		if len(misread) > 0 && !isPastMending || !isSaid || len(s.causes) == 0 {
			t.Errorf("seed %d, %s, %q: %d of %d messages, misread %q\n%v %v", seed, layout.Name, s.steps, len(got), len(want), misread, r.Summary.Warnings, r.Err)

		}
	}
	if exact < seeds*9/10 {
		t.Errorf("only %d of %d logs are read in full", exact, seeds)
	}
}

func TestSIPAndISDNComeInTheOrderOfTheLog(t *testing.T) {
	for isdn, layout := range map[string]tt.SIPLayout{"Cisco": tt.CiscoSIP, "libpri": tt.PJSIP, "hex with senders": tt.ChanSIP} {
		t.Run(isdn, func(t *testing.T) {
			r := rand.New(rand.NewSource(2))
			write := tt.Layouts[slices.IndexFunc(tt.Layouts, func(l tt.Layout) bool { return l.Name == isdn })].Write
			// Long stretches have only SIP, so that the reader of ISDN must be made to let go.
			sent, calls := tt.SIPCalls(r, 90), tt.Calls(r)
			l := sipLog(layout, sent)
			for i, m := range calls {
				m.Time = sent[0].Time.Add(time.Duration(i*i*i) * 7 * time.Millisecond)
				l = append(l, entry{m.Time, write(m.Time.Format("Jan _2 15:04:05.000"), m)})
			}
			slices.SortStableFunc(l, func(e, f entry) int { return e.time.Compare(f.time) })
			got := tt.Read(t, []byte(l.text()))
			isInOrder := slices.IsSortedFunc(got.Messages, func(m, n trace.Message) int { return m.Frame - n.Frame })
			if len(got.Messages) != len(l) || !isInOrder || got.Summary.Warnings != nil {
				t.Fatalf("%d of %d messages, in order: %t; %v", len(got.Messages), len(l), isInOrder, got.Summary.Warnings)
			}
			for i, m := range slices.DeleteFunc(got.Messages, func(m trace.Message) bool { return m.Protocol == trace.SIP }) {
				if !slices.Equal(m.Octets, calls[i].Octets()) {
					t.Errorf("line %d gives %x, want %x", m.Frame, m.Octets, calls[i].Octets())
				}
			}
		})
	}
}
