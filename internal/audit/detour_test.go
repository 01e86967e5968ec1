package audit_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/audit"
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
