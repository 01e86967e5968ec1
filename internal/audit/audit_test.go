package audit_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/audit"
	"github.com/uusfuzz/uusfuzz/internal/trace"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// The messages of a call with reference 1, and elements to add to them.
var parts = strings.NewReplacer(
	"SETUP", "080200010504038090a3", "PROCEEDING", "0802800102", "ALERTING", "0802800101", "CONNECT", "0802800107",
	"BYE", "080200014508028090", "RELEASE", "080280014d", "COMPLETE", "080200015a", "FACILITY", "0802000162",
	"+channel", "1803a98381", "+from22", "6c0481323232", "+from33", "6c0481333333", "+to11", "700481313131", "+to44", "700481343434",
	"+hi", "7e03046869", "+ho", "7e0304686f", "+date", "29051a0c15100f",
	"+req3", "1c1191a10e0201010201013006810103820100",
	"+pref3", "1c1191a10e020101020101300681010382 0101", "+phs3", "1c1791a1140201010607028338660401043006810103820101",
	";", "\n",
)

func verdicts(r *audit.Report) string {
	var words []string
	for _, f := range r.Findings {
		words = append(words, fmt.Sprintf("%s %d.%d", f.Rule.Name, f.Trace+1, f.Frame))
	}
	for _, f := range r.Notes {
		if f.Excuse != "" {
			words = append(words, fmt.Sprintf("%s excused", f.Rule.Name))
		} else {
			words = append(words, fmt.Sprintf("%s unless %s", f.Rule.Name, f.Unless))
		}
	}
	return strings.Join(words, ", ")
}

// whole returns a call that lasts a few milliseconds, with data in its SETUP.
func whole(second int, caller, called, data string) string {
	return fmt.Sprintf("%[1]d.001 %[2]s: SETUP+from22+to11%[4]s;%[1]d.002 %[3]s: CONNECT;%[1]d.003 %[2]s: BYE;%[1]d.004 %[3]s: RELEASE;%[1]d.005 %[2]s: COMPLETE;", second, caller, called, data)
}

func TestWhatATraceDoesNotSay(t *testing.T) {
	const caller, called = "1.0 user: SETUP+from22+to11+hi;1.1 net: PROCEEDING;3.1 net: ALERTING", "1.1 net: SETUP+channel+from22+to11;3.0 user: ALERTING"
	for _, c := range []struct {
		name, files, want string
		change            func(*audit.Options)
	}{
		{name: "a SETUP without a channel is the user's", files: "SETUP;CONNECT+hi", want: "s1-not-requested 1.2"},
		{name: "the date is the network's", files: "SETUP+channel;CONNECT+date+hi", want: "s1-not-requested 1.2"},
		{name: "a refusal with data is the user's", files: "SETUP+channel;080280015a08028090+hi", want: "user-not-requested 1.2"},
		{name: "a user's congestion", files: "SETUP+channel;CONNECT;0802800179bf080280ab;080200017d080282ef14010a", want: "user-no-congestion-control 1.3"},
		{name: "the flag decides", files: "SETUP;CONNECT+hi", want: "user-not-requested 1.2", change: func(o *audit.Options) { o.Network = audit.NetworkCaller }},
		{name: "the flag overrides the trace", files: "user: SETUP;net: CONNECT+hi", want: "user-not-requested 1.2", change: func(o *audit.Options) { o.Network = audit.NetworkFirst }},
		{name: "a fault whoever is the network", files: "SETUP+channel;CONNECT+hi", want: "s1-not-requested 1.2"},
		{name: "a fault only if the guess is right", files: "SETUP+channel+pref3;CONNECT", want: "s3-no-answer unless network"},
		{name: "one call shows the sides of the next", files: "> SETUP+channel;< CONNECT+date;> COMPLETE;> SETUP+channel+pref3;< CONNECT", want: "s3-no-answer 1.5"},
		{name: "the PHS operation", files: "SETUP+phs3;CONNECT", want: "s3-no-answer 1.2"},
		{name: "another profile's operation", files: "SETUP+phs3;CONNECT", change: func(o *audit.Options) { o.Profile = profile.Q957 }},
		{name: "a setting that excuses", files: "1.0 net: SETUP;1.1 user: ALERTING+hi;9.0 user: CONNECT", want: "user-not-requested 1.2, s1-discard-status unless private"},
		{
			name: "a setting that is known", files: "1.0 net: SETUP;1.1 user: ALERTING+hi;9.0 user: CONNECT", want: "user-not-requested 1.2, s1-discard-status 1.2",
			change: func(o *audit.Options) { o.Given = []profile.Key{profile.KeyPrivate} },
		},
		{name: "T1 by another call's time", files: "1.0 user: SETUP;1.1 net: CONNECT;2.0 user: FACILITY+pref3;13.0 user: 080200020504038090a3", want: "s3-t1 1.3"},
		{name: "a log that counts seconds", files: "10:00:01 user: SETUP;10:00:01 net: CONNECT;10:00:02 user: FACILITY+pref3;10:00:13 user: BYE"},
		{name: "a clock that is set back", files: "50.0 user: SETUP;1.1 net: CONNECT+hi"},
		{name: "a RESTART", files: "user: SETUP;net: 0802000046790187;net: CONNECT+hi"},
		{name: "a reference that is used again", files: "SETUP+hi;CONNECT+hi;BYE;RELEASE;COMPLETE;SETUP;CONNECT+hi", want: "s1-not-requested 1.7"},
		{name: "both sides choose one reference", files: "SETUP+hi;PROCEEDING;SETUP+channel;CONNECT+hi"},
		{name: "SETUPs alone", files: "SETUP+hi;SETUP;SETUP+ho"},
		{name: "a repeat on T303", files: "1.0 net: SETUP+hi;5.0 net: SETUP", want: "repeat-unchanged 1.2"},
		{name: "the target protocol", files: "A SETUP+hi;A PROCEEDING;B SETUP+ho", want: "s1-setup-data 1.3"},
		{name: "data of a response that fails", files: "A SETUP+req3+hi;A PROCEEDING;B SETUP+req3+hi;B CONNECT+ho;A 0802800145080282c51c0991a306020101020102+ho;B 08020001450802829f"},
		{name: "data that is not retained", files: "A 0801010504038090a3+hi;B 0801010504038090a3+hi;B 08018145080280 91+ho;B 0801014d080282ab;A 0801814508028291", want: "s1-clearing-data excused"},
		{name: "data that is dropped", files: "A 0801010504038090a3+hi;B 0801010504038090a3+hi;B 08018145080280 91+ho;B 0801014d;A 0801814508028291", want: "s1-clearing-data 1.5"},
		{name: "two traces", files: caller + "|" + called, want: "s1-setup-data 2.1"},
		{name: "two traces, the other way round", files: called + "|" + caller, want: "s1-setup-data 1.1"},
		{name: "told not to pair", files: caller + "|" + called, change: func(o *audit.Options) { o.Pairing = audit.PairNever }},
		{name: "another number", files: caller + "|1.1 net: SETUP+from22+to44"},
		{name: "another caller", files: caller + "|1.1 net: SETUP+from33+to11"},
		{name: "another time", files: caller + "|61.1 net: SETUP+from22+to11"},
		{name: "another clock", files: caller + "|61.1 net: SETUP+from22+to11", want: "s1-setup-data 2.1", change: func(o *audit.Options) { o.Pairing = audit.PairInOrder }},
		{name: "another course", files: caller + "|1.1 net: SETUP+from22+to11;30.0 user: ALERTING"},
		{name: "two calls that fit", files: "1.0 user: SETUP+to11+hi;1.1 user: 080200020504038090a3+to11;2.0 net: PROCEEDING|1.2 net: SETUP+to11;2.0 user: PROCEEDING"},
		{name: "no times, and one number", files: "user: SETUP+to11+hi|net: SETUP+to11"},
		{name: "no times, and both numbers", files: "user: SETUP+from22+to11+hi;net: ALERTING|net: SETUP+from22+to11;user: ALERTING", want: "s1-setup-data 2.1"},
		{name: "two SETUPs and no more", files: "user: SETUP+from22+to11+hi|net: SETUP+from22+to11"},
		{name: "two SETUPs, said to be one call", files: "user: SETUP+from22+to11+hi|net: SETUP+from22+to11", want: "s1-setup-data 2.1", change: func(o *audit.Options) { o.Pairing = audit.PairInOrder }},
		{name: "a second attempt past the end", files: "1.0 user: SETUP+from22+to11+hi;1.1 net: PROCEEDING|1.2 net: SETUP+from22+to11;1.3 user: CONNECT;9.0 net: BYE"},
		{name: "a whole call in a moment", files: whole(1, "user", "net", "+hi") + "|" + whole(1, "net", "user", ""), want: "s1-setup-data 2.1"},
		{name: "a whole call, and a second attempt", files: whole(1, "user", "net", "+hi") + "1.9 user: SETUP+from22+to11|" + whole(1, "net", "user", ""), want: "s1-setup-data 2.1"},
		{name: "each of two attempts", files: whole(1, "user", "net", "+hi") + whole(5, "user", "net", "+ho") + "|" + whole(1, "net", "user", "") + whole(5, "net", "user", ""), want: "s1-setup-data 2.1, s1-setup-data 2.6"},
		{name: "a clock that is one attempt ahead", files: whole(1, "user", "net", "+hi") + whole(5, "user", "net", "+ho") + "|" + whole(5, "net", "user", "+hi") + whole(9, "net", "user", "+ho")},
		{name: "a clock that is an hour ahead", files: whole(1, "user", "net", "+hi") + whole(3601, "user", "net", "+ho") + "|" + whole(3601, "net", "user", "+hi")},
		{name: "no times, and the first offer missed", files: "user: SETUP+from22+to11+hi;net: CONNECT;user: COMPLETE;user: SETUP+from22+to11;net: CONNECT|net: SETUP+from22+to11;user: CONNECT"},
		{name: "no times, and the same data again", files: "user: SETUP+to11+hi;net: CONNECT+hi;user: COMPLETE;user: SETUP+to11+hi;net: CONNECT+ho|net: SETUP+to11+hi;user: CONNECT+ho"},
		{name: "an offer for a call from before the trace", files: "1.0 user: SETUP+from22+to11+hi;1.1 net: PROCEEDING;2.0 net: 0802800201|1.1 net: SETUP+from22+to11;1.9 user: ALERTING"},
		{name: "a call that is forwarded as the next begins", files: "1.0 user: SETUP+hi;1.2 net: ALERTING;20.0 user: 080200020504038090a3+ho;21.0 net: 0802800201;30.0 net: CONNECT|" +
			"1.1 net: SETUP+hi;1.15 user: ALERTING;20.0 net: BYE;20.1 net: 080200020504038090a3+hi;20.9 user: 0802800201;29.9 user: 0802800207"},
		{name: "one terminal refuses and another answers", files: "A SETUP+pref3+hi;B SETUP+channel+pref3+hi;B ALERTING;A ALERTING;B 080280015a08028090;B CONNECT 1c0691a203020101;A CONNECT 1c0691a203020101"},
		{name: "no times, and other data", files: "user: SETUP+from22+to11+hi;net: CONNECT|net: SETUP+from22+to11 7e03046f6b;user: CONNECT"},
		{name: "no times, and data cut short", files: "user: SETUP+from22+to11+hi;net: CONNECT|net: SETUP+from22+to11 7e020468;user: CONNECT", want: "s1-setup-data 2.1"},
		{name: "the second offer of a forwarded call", files: "1.0 user: SETUP+hi;1.2 net: ALERTING+hi;15.0 net: CONNECT|1.1 user: 0802800201+hi;14.0 net: SETUP+hi;14.1 user: ALERTING+ho"},
		{name: "a slow offer, and clearing past the end", files: "1.0 user: SETUP+hi;1.1 net: PROCEEDING;4.0 user: 080200027b|3.9 net: SETUP+hi;4.0 user: PROCEEDING;4.1 net: BYE+ho"},
		{name: "two refusals with other causes", files: "user: SETUP+from22+to11+hi;net: PROCEEDING;net: 0802800145080282a9|net: SETUP+from22+to11;user: 080280014508028095"},
		{name: "one refusal", files: "user: SETUP+from22+to11+hi;net: PROCEEDING;net: 080280014508028095|net: SETUP+from22+to11;user: 080280014508028095", want: "s1-setup-data 2.1"},
		{name: "two outgoing calls", files: "SETUP+from22+to11+hi|SETUP+from22+to11"},
	} {
		t.Run(c.name, func(t *testing.T) {
			o := options()
			if c.change != nil {
				c.change(&o)
			}
			r, err := audit.Run(t.Context(), inputs(bytes.Split([]byte(parts.Replace(c.files)), []byte("|"))...), o)
			if got := verdicts(r); err != nil || got != c.want {
				t.Errorf("got %q, %v; want %q\n%s", got, err, c.want, r.Text())
			}
		})
	}
}

// plant changes the last octet of the data in one message of the network's, or drops the data.
func plant(r *rand.Rand, p *profile.Profile, events []event, drop bool) (planted []event, frame int) {
	for _, i := range r.Perm(len(events)) {
		var m codec.Message
		e := events[i]
		e.Octets = slices.Clone(e.Octets)
		_ = p.Decode(&m, e.Octets, e.from) // A message that has no elements is passed over.
		data, ok := m.Find(codec.IEUserUser)
		relaysData := ok && e.from == codec.Network && len(data.Contents) >= 3
		if !relaysData || drop && m.Type == codec.MsgUserInformation {
			continue
		}
		if data.Contents[len(data.Contents)-1] ^= 0x55; drop {
			e.Octets = slices.Delete(e.Octets, data.Offset, data.Offset+data.Len())
		}
		planted = slices.Clone(events)
		planted[i] = e
		return planted, i + 1
	}
	return nil, 0
}

// Some faults are planted where the standard leaves a choice, or on a call that a user has muddled.
func TestPlantedFaultsAreFound(t *testing.T) {
	for _, c := range []struct {
		drop  bool
		least int // per cent
	}{{false, 90}, {true, 85}} {
		network := builtin.New()
		description, player := network.Describe(), scenario.NewPlayer(network)
		description.Settings = nil
		var tried, found int
		for seed := range uint64(8 * *scenarios) {
			r, p := rand.New(rand.NewPCG(seed, 6)), profile.All()[seed%4]
			s := props.Generate(r, p, description)
			result, err := player.Record(s)
			if err != nil {
				t.Fatal(err)
			}
			events := slices.DeleteFunc(wire(t, network, s, result.Turns), func(e event) bool { return len(e.Octets) == 0 })
			events, frame := plant(r, p, events, c.drop)
			if events == nil {
				continue
			}
			report, err := audit.Run(t.Context(), inputs(listing(events, style{true, true, true})), options())
			if err != nil {
				t.Fatal(err)
			}
			tried++
			if slices.ContainsFunc(report.Findings, func(f *audit.Finding) bool { return f.Side == codec.Network && f.Frame == frame }) {
				found++
			}
		}
		if t.Logf("drop %v: %d of %d found at their frame", c.drop, found, tried); found*100 < tried*c.least || tried == 0 {
			t.Errorf("fewer than %d %%", c.least)
		}
	}
}

func TestALongCallIsJudgedToItsEnd(t *testing.T) {
	text := "SETUP;CONNECT;" + strings.Repeat("080200017b;", 2000) + "BYE+hi"
	r, err := audit.Run(t.Context(), inputs([]byte(parts.Replace(text))), options())
	if got := verdicts(r); err != nil || got != "user-not-requested 1.2003" || r.Calls != 1 {
		t.Errorf("got %q in %d calls, %v", got, r.Calls, err)
	}
}

func TestLimits(t *testing.T) {
	var open, faulty bytes.Buffer
	for i := range audit.MaxOpenCalls + 1 {
		fmt.Fprintf(&open, "%s %s 0802%04x05\n", []string{"A", "B"}[i%2], []string{"tx", "rx"}[i/2%2], 1+i/4)
	}
	if r, err := audit.Run(t.Context(), inputs(open.Bytes()), options()); !errors.Is(err, trace.ErrLimit) || r.Calls+r.Paired != audit.MaxOpenCalls {
		t.Errorf("%d calls were taken: %v", r.Calls, err)
	}
	for range audit.MaxFindings + 5 {
		faulty.WriteString(parts.Replace("net: PROCEEDING+hi;user: COMPLETE;"))
	}
	if r, err := audit.Run(t.Context(), inputs(faulty.Bytes()), options()); err != nil || len(r.Findings) != audit.MaxFindings || r.Omitted != 5 {
		t.Errorf("%d findings were kept and %d left out: %v", len(r.Findings), r.Omitted, err)
	}
}

func FuzzAudit(f *testing.F) {
	for _, text := range []string{"A SETUP+pref3+hi;B SETUP+pref3+ho;B CONNECT+ho;A CONNECT;A BYE+hi;B BYE", "1.0 SETUP+phs3;2.0 CONNECT;20.0 FACILITY+pref3", "03057e020401;83027e020401"} {
		f.Add([]byte(parts.Replace(text)), []byte(parts.Replace("SETUP+channel+hi;ALERTING+ho")))
	}
	f.Add(national(0x46, "A user: SETUP>1+from22+to11+hi;B net: SETUP>1+from22+to11+hi;B user: COMPLETE<1#17;B net: SETUP>2+from22+to44;"+
		"B user: CONNECT<2;A net: CONNECT<1;A user: SETUP>2+handover22+ho;A net: CONNECT<2+result;A net: DISCONNECT<1#16+left;A user: DISCONNECT>2#16+hi"),
		national(0x46, "TX REGISTER>1+register;TX FACILITY<1+challenge;TX SETUP>2;TX CONNECT<2"))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		o := options()
		var listed strings.Builder
		o.Survey, o.List = true, func(l *audit.Listing) error {
			listed.WriteString(l.Text())
			return nil
		}
		r, _ := audit.Run(t.Context(), inputs(first, second), o) // Most inputs are no trace.
		if text := r.Text() + listed.String(); strings.ContainsFunc(text, func(r rune) bool { return r < ' ' && r != '\n' && r != '\t' || r == 0x7f }) {
			t.Errorf("a control character is printed: %q", text)
		}
	})
}
