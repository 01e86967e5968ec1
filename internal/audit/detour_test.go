package audit_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/audit"
	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// pasted returns a SIP message of an INVITE transaction, with user data in hex unless that is "".
func pasted(start, callID string, number int, data string, headers ...string) string {
	if data != "" {
		headers = append(headers, "User-to-User: "+data+";encoding=hex")
	}
	headers = append(headers, "From: <sip:2025550101@example.com>;tag=a", "To: <sip:8005550142@example.com>", "Call-ID: "+callID)
	return fmt.Sprintf("%s\nVia: SIP/2.0/UDP %s.example.com;branch=z9hG4bK%[2]s%d\nCSeq: %[3]d INVITE\n%s\n\n", start, callID, number, strings.Join(headers, "\n"))
}

func TestACallerKeepsItsDataAfterARedirection(t *testing.T) {
	const ticket = "047469636b65743d3431"
	for data, want := range map[string]string{
		ticket: "", "": "dropped the data (RFC 3261 8.1.3.4)", ticket[:12]: "cut the data to 5 octets (RFC 3261 8.1.3.4)", "046f74686572": "",
	} {
		trace := pasted("INVITE sip:8005550142@192.0.2.10 SIP/2.0", "one", 1, ticket) +
			pasted("SIP/2.0 302 Moved Temporarily", "one", 1, "", "Contact: <sip:4711@192.0.2.20>") +
			pasted("INVITE sip:4711@192.0.2.20 SIP/2.0", "one", 2, data)
		r, err := audit.Run(t.Context(), inputs([]byte(trace)), options())
		got := ""
		for _, f := range r.Findings {
			got += fmt.Sprintf("%s (%s)", f.Deed, f.Rule.Clause)
		}
		if err != nil || got != want || r.Delivery.Checked != 1 {
			t.Errorf("%q: got %q, want %q; %v\n%s", data, got, want, err, r.Text())
		}
	}
}

func TestDataOfALegWithoutItsOfferIsNoOtherCalls(t *testing.T) {
	const ticket, agent, invite = "047469636b65743d3431", "046167656e743d3137", "INVITE sip:8005550142@example.com SIP/2.0"
	for offer, want := range map[string]int{"": 0, "04616263": 1} {
		trace := ""
		if offer != "" {
			trace = strings.ReplaceAll(pasted(invite, "far", 1, offer)+pasted("SIP/2.0 486 Busy", "far", 1, agent), "555", "666")
		}
		trace += pasted(strings.Replace(invite, "@", "@out.", 1), "in", 1, ticket) + pasted(invite, "out", 1, ticket)
		if offer == "" {
			trace += pasted("SIP/2.0 486 Busy", "far", 1, agent)
		}
		trace += pasted("SIP/2.0 486 Busy", "out", 1, "") + pasted("SIP/2.0 486 Busy", "in", 1, agent)
		if r, err := audit.Run(t.Context(), inputs([]byte(trace)), options()); err != nil || len(r.Findings) != want {
			t.Errorf("with the offer %q: want %d findings; %v\n%s", offer, want, err, r.Text())
		}
	}
}

func TestTheBoxThatStripsAContactIsBlamedBeforeTheCaller(t *testing.T) {
	const ticket, moved = "047469636b65743d3431", "Contact: <sip:4711@192.0.2.30"
	trace := pasted("INVITE sip:8005550142@out.example.com SIP/2.0", "in", 1, ticket) + pasted("INVITE sip:8005550142@192.0.2.20 SIP/2.0", "out", 1, ticket) +
		pasted("SIP/2.0 302 Moved", "out", 1, "", moved+"?User-to-User=046e6577%3Bencoding%3Dhex>") + pasted("SIP/2.0 302 Moved", "in", 1, "", moved+">") +
		pasted("INVITE sip:4711@192.0.2.30 SIP/2.0", "in", 2, "")
	r, err := audit.Run(t.Context(), inputs([]byte(trace)), options())
	if err != nil || len(r.Findings) != 1 || r.Findings[0].Hop != "out.example.com" {
		t.Errorf("%v\n%s", err, r.Text())
	}
}

func TestARefersOwnHeaderIsKnownInTheNewOffer(t *testing.T) {
	const own = "Referred-By: <sip:192.0.2.20>\nUser-to-User: 046f6c64"
	trace := "REFER sip:pbx@192.0.2.10 SIP/2.0\nFrom: <sip:300@192.0.2.20>;tag=a\nTo: <sip:100@192.0.2.10>;tag=b\nCall-ID: one\n" +
		"Refer-To: <sip:4711@192.0.2.30?User-to-User=046e6577>\n" + own + "\n\n" +
		"INVITE sip:4711@192.0.2.30 SIP/2.0\nFrom: <sip:100@192.0.2.10>;tag=c\nTo: <sip:4711@192.0.2.30>\nCall-ID: two\n" + own + "\n\n"
	r, err := audit.Run(t.Context(), inputs([]byte(trace)), options())
	if err != nil || len(r.Findings) != 1 || r.Findings[0].Damage != hop.WrongHeader {
		t.Errorf("%v\n%s", err, r.Text())
	}
}

func TestABoxHasOneNameWhicheverCopyOfALegIsJudged(t *testing.T) {
	invite := pasted("INVITE sip:8005550142@192.0.2.20 SIP/2.0", "gateway", 1, "")
	log := "Mar 17 09:41:00.100: ISDN Se0/0/0:15 Q931: RX <- SETUP pd = 8  callref = 0x0001\n\tCalling Party Number i = 0x2183, '2025550101'\n" +
		"\tCalled Party Number i = 0xA1, '8005550142'\n\tUser-User i = 0x04, 'ticket=41'\n" +
		"Mar 17 09:41:00.120: //-1/xxxxxxxxxxxx/SIP/Msg/ccsipDisplayMsg:\nSent:\n" + invite
	sniffed := "2026/03/17 09:41:00.120000 192.0.2.10:5060 -> 192.0.2.20:5060\n" + invite +
		"2026/03/17 09:41:00.130000 192.0.2.20:5060 -> 192.0.2.10:5060\n" + pasted("SIP/2.0 100 Trying", "gateway", 1, "")
	r, err := audit.Run(t.Context(), inputs([]byte(log), []byte(sniffed)), options())
	if err != nil || len(r.Findings) != 1 || r.Findings[0].Hop != "Se0/0/0:15 to SIP 192.0.2.20" {
		t.Errorf("%v\n%s", err, r.Text())
	}
}

func TestTheMapCountsARedirectedCallAndItsBoxOnce(t *testing.T) {
	const ticket = "047469636b65743d3431"
	const invite = "INVITE sip:8005550142@example.com SIP/2.0"
	ms := 0
	at := func(from, to int) string {
		ms += 10
		return fmt.Sprintf("2026/03/17 09:41:00.%03d000 192.0.2.%d:5060 -> 192.0.2.%d:5060\n", ms, from, to)
	}
	trace := at(1, 10) + pasted(invite, "one", 1, ticket) + at(10, 20) + pasted(invite, "one", 2, ticket) + at(10, 21) + pasted(invite, "one", 3, ticket) +
		at(20, 10) + pasted("SIP/2.0 302 Moved", "one", 2, "", "Contact: <sip:4711@192.0.2.30>") + at(10, 30) + pasted("INVITE sip:4711@192.0.2.30 SIP/2.0", "one", 4, "")
	o := options()
	o.Survey = true
	r, err := audit.Run(t.Context(), inputs([]byte(trace)), o)
	if err != nil {
		t.Fatal(err)
	}
	got := ""
	for _, route := range r.Page("").Survey.Routes {
		got += fmt.Sprint(route.Calls)
		for _, stop := range route.Stops {
			got += fmt.Sprint(" ", stop.Name, stop.Harms)
		}
	}
	if want := "1 192.0.2.1[] 192.0.2.10[dropped the data in 1 call] 192.0.2.30[]"; got != want {
		t.Errorf("%s, want %s\n%s", got, want, r.Text())
	}
}
