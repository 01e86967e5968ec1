package audit_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/audit"
)

// A course is one leg of the box at 192.0.2.10. Its steps are such as "INVITE@0=0461 200@900 BYE@5000", in milliseconds.
// A peer of "" is a PRI, and then the steps are Cisco's names, after < if the called side sends them.
type course struct {
	peer, calling, called string
	isOutgoing            bool
	steps                 string
}

// logOf returns the box's Cisco log of the legs, by a clock that is ahead.
func logOf(ahead time.Duration, legs ...course) []byte {
	var entries []string
	for i, l := range legs {
		for step := range strings.FieldsSeq(l.steps) {
			step, data, _ := strings.Cut(step, "=")
			name, at, _ := strings.Cut(step, "@")
			after, _ := time.ParseDuration(at + "ms")
			text := l.sip
			if l.peer == "" {
				text = l.isdn
			}
			entries = append(entries, time.Date(2026, 3, 17, 9, 0, 0, 0, time.UTC).Add(ahead+after).Format(time.StampMilli)+": "+text(i+1, name, data))
		}
	}
	slices.SortStableFunc(entries, func(x, y string) int { return cmp.Compare(x[:len(time.StampMilli)], y[:len(time.StampMilli)]) })
	return []byte(strings.Join(entries, ""))
}

func (l *course) isdn(serial int, name, data string) string {
	name, isBack := strings.CutPrefix(name, "<")
	way, elements := "RX <-", ""
	if isBack != l.isOutgoing {
		way = "TX ->"
	}
	if isBack {
		serial |= 0x8000
	}
	switch name {
	case "SETUP":
		elements = fmt.Sprintf("\tCalling Party Number i = 0x2183, '%s'\n\tCalled Party Number i = 0xA1, '%s'\n", l.calling, l.called)
	case "DISCONNECT":
		elements = "\tCause i = 0x8091\n"
	}
	if data != "" {
		elements += "\tUser-User i = 0x" + data + "\n"
	}
	return fmt.Sprintf("ISDN Se0/0/0:15 Q931: %s %s pd = 8  callref = 0x%04X\n%s", way, name, serial, elements)
}

func (l *course) sip(serial int, name, data string) string {
	from, to, isRequest := l.peer, "192.0.2.10", name[0] > '9'
	if l.isOutgoing {
		from, to = to, from
	}
	way, start, sequence, tag, more := "Received", "SIP/2.0 "+name+" Status", "1 INVITE", ";tag=b", ""
	if isRequest == l.isOutgoing {
		way = "Sent"
	}
	if isRequest {
		start = fmt.Sprintf("%s sip:%s@%s SIP/2.0", name, l.called, to)
	}
	switch name {
	case "INVITE":
		tag = ""
	case "BYE":
		sequence = "2 BYE"
	case "302":
		more, data = "Contact: <sip:4711@192.0.2.40?User-to-User="+data+"%3Bencoding%3Dhex>\n", ""
	}
	if data != "" {
		more = "User-to-User: " + data + ";encoding=hex\n"
	}
	return fmt.Sprintf("//-1/xxxxxxxxxxxx/SIP/Msg/ccsipDisplayMsg:\n%s: \n%s\nVia: SIP/2.0/UDP %s:5060;branch=z9hG4bK%d%.1s\n", way, start, from, serial, sequence) +
		fmt.Sprintf("From: <sip:%s@%s>;tag=a\nTo: <sip:%s@%s>%s\nCall-ID: leg%d@%s\n", l.calling, from, l.called, to, tag, serial, l.peer) +
		fmt.Sprintf("CSeq: %s\n%sContent-Length: 0\n\n", sequence, more)
}

const (
	carrier, agent, spare, deputy = "198.51.100.1", "192.0.2.20", "192.0.2.30", "192.0.2.40"
	caller, service               = "2025550101", "8005550142"
	ticket, reply                 = "047469636B65743D3431", "046167656E743D3137"
)

// summary words the rules of the findings, and how many calls were paired and checked.
func summary(t *testing.T, files ...[]byte) string {
	t.Helper()
	r, err := audit.Run(t.Context(), inputs(files...), options())
	if err != nil {
		t.Fatal(err)
	}
	text := ""
	for _, f := range r.Findings {
		text += string(f.Rule.Name) + ", "
	}
	return fmt.Sprintf("%s%d paired, %d checked", text, r.Paired, r.Delivery.Checked)
}

// A trace of a call or two teaches nothing of the box's habits.
func TestAFewCallsAreEnough(t *testing.T) {
	const lost, one = "s1-setup-data, ", "1 paired, 1 checked"
	for name, c := range map[string]struct {
		want string
		legs []course
	}{
		"only the offers": {lost + one, []course{
			{carrier, caller, service, false, "INVITE@0=" + ticket}, {agent, caller, "4711", true, "INVITE@40"},
		}},
		"another caller's offer": {"0 paired, 0 checked", []course{
			{carrier, caller, service, false, "INVITE@0=" + ticket + " 200@100 BYE@9000"}, {agent, "2025550177", service, true, "INVITE@40 200@3000 BYE@30000"},
		}},
		"a queue": {lost + one, []course{
			{carrier, caller, service, false, "INVITE@0=" + ticket + " 200@200 BYE@64000"}, {agent, caller, "4711", true, "INVITE@24000 180@24500 200@27000 BYE@64030"},
		}},
		"a long queue": {lost + one, []course{
			{carrier, caller, service, false, "INVITE@0=" + ticket + " 200@10 BYE@53000"}, {agent, caller, "4711", true, "INVITE@45000 180@45010 200@48000 BYE@53020"},
		}},
		"the same data in each message is not that of other calls": {"s1-clearing-data, " + one, []course{
			{carrier, "", service, false, "INVITE@0=" + ticket + " 200@4000=" + ticket + " BYE@9000=" + ticket},
			{agent, "", "4711", true, "INVITE@700=" + ticket + " 200@3500=" + ticket + " BYE@9500"},
		}},
		"after the menu, an agent whose leg has none of the call's numbers": {"1 paired, 0 checked", []course{
			{carrier, caller, service, false, "INVITE@0=" + ticket + " 200@200 BYE@64000"},
			{spare, caller, service, true, "INVITE@20=" + ticket + " 200@180 BYE@23900"}, {agent, "5000", "4711", true, "INVITE@24000 200@27000 BYE@64030"},
		}},
		"no answer, and then voice mail": {lost + one, []course{
			{carrier, caller, service, false, "INVITE@0=" + ticket + " 180@30 200@22600 BYE@27600"},
			{agent, caller, service, true, "INVITE@10=" + ticket + " 180@20 480@20040"}, {deputy, caller, "4999", true, "INVITE@20050 200@22590 BYE@27620"},
		}},
		"other data after a redirection": {"referral-data, " + one, []course{
			{spare, "", service, true, "INVITE@0 302@130=" + ticket}, {deputy, "", "4711", true, "INVITE@140=" + reply},
		}},
		"data goes on without its service": {lost + one, []course{
			{carrier, caller, service, false, "INVITE@0=" + ticket + " 200@2020=" + reply + " BYE@9000=" + reply},
			{"", caller, service, true, "SETUP@20 <CONNECT@2000=" + reply + " DISCONNECT@9020=" + reply + " <RELEASE@9022 RELEASE_COMP@9024"},
		}},
		"a redirection": {"referral-data, " + one, []course{
			{carrier, caller, service, false, "INVITE@0 200@2420 BYE@19000"}, {spare, caller, service, true, "INVITE@20 302@130=" + ticket},
			{deputy, caller, "4711", true, "INVITE@150 200@2400 BYE@19020"},
		}},
		"the first data again after a redirection": {"referral-data, " + one, []course{
			{spare, "301", service, true, "INVITE@0=" + reply + " 302@130=" + ticket}, {deputy, "301", "4711", true, "INVITE@160=" + reply},
		}},
		"the second attempt's refusal": {"s1-clearing-data, " + one, []course{
			{"", caller, service, false, "SETUP@0=" + ticket + " <DISCONNECT@3020 RELEASE@3022 <RELEASE_COMP@3024"},
			{spare, caller, service, true, "INVITE@20=" + ticket + " 503@70"}, {agent, caller, service, true, "INVITE@90=" + ticket + " 486@3000=" + reply},
		}},
		"either fork's ringing": {"1 paired, 0 checked", []course{
			{carrier, caller, service, false, "INVITE@0=" + ticket + " 180@520"},
			{spare, caller, service, true, "INVITE@20=" + ticket + " 180@490"}, {agent, caller, service, true, "INVITE@21=" + ticket + " 180@500=" + reply},
		}},
		"a fork rings too late to be the cause": {"s1-alerting-data, " + one, []course{
			{carrier, caller, service, false, "INVITE@0=" + ticket + " 180@520"},
			{spare, caller, service, true, "INVITE@20=" + ticket + " 180@900"}, {agent, caller, service, true, "INVITE@21=" + ticket + " 180@500=" + reply},
		}},
		"the next call is not the last one coming back": {lost + "2 paired, 2 checked", []course{
			{carrier, caller, service, false, "INVITE@0=" + ticket + " 180@660 200@3450 BYE@24970"},
			{"", caller, "4711", true, "SETUP@20 <ALERTING@640 <CONNECT@3430 DISCONNECT@24990"},
			{carrier, "2025550102", service, false, "INVITE@21=" + reply + " 180@680 200@3470 BYE@24991"},
			{"", "2025550102", "4711", true, "SETUP@40=" + reply + " <ALERTING@661 <CONNECT@3451 DISCONNECT@25010"},
		}},
	} {
		if got := summary(t, logOf(0, c.legs...)); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
}

func TestAFewScriptedCallsSetTheClocks(t *testing.T) {
	for _, calls := range []int{1, 3} {
		var in, out []course
		for i := range calls {
			at, number := 1000*i, fmt.Sprint(2025550101+i)
			in = append(in, course{carrier, number, service, false, fmt.Sprintf("INVITE@%d=%s%02X 180@%d 486@%d", at, ticket, i, at+660, at+3020)})
			out = append(out, course{agent, number, service, true, fmt.Sprintf("INVITE@%d 180@%d 486@%d", at+20, at+640, at+3000)})
		}
		want := strings.Repeat("s1-setup-data, ", calls) + fmt.Sprintf("%d paired, %[1]d checked", calls)
		if got := summary(t, logOf(0, in...), logOf(5*time.Minute, out...)); got != want {
			t.Errorf("%s, want %s", got, want)
		}
	}
}

func TestATraceSavedLegByLegIsJudgedByItsTimes(t *testing.T) {
	for want, steps := range map[string][2]string{
		"s1-connect-data, 1 paired, 1 checked": {"200@1010 BYE@9000", "200@1000=" + reply + " BYE@9010"},
		// The box had cleared by itself.
		"1 paired, 1 checked": {"200@1010 BYE@9000=" + reply, "200@1000 BYE@8500"},
	} {
		in := logOf(0, course{carrier, caller, service, false, "INVITE@0=" + ticket + " " + steps[0]})
		out := logOf(0, course{agent, caller, service, true, "INVITE@10=" + ticket + " " + steps[1]})
		byLeg := strings.ReplaceAll(string(in)+string(out), "/SIP/Msg/", "/CUBE_VT/SIP/Msg/")
		if got := summary(t, []byte(byLeg)); got != want {
			t.Errorf("%s, want %s", got, want)
		}
	}
}
