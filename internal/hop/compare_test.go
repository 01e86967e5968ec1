package hop

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/profile"
)

var (
	epoch = time.Date(2026, 3, 17, 9, 0, 0, 0, time.UTC)
	kinds = map[string]Message{
		"INVITE": {Phase: Offer}, "180": {Phase: Ringing, From: Called}, "183": {Phase: Progress, From: Called},
		"200": {Phase: Answer, From: Called}, "486": {Phase: Clearing, From: Called}, "503": {Phase: Clearing, From: Called},
		"BYE": {Phase: Clearing}, "<BYE": {Phase: Clearing, From: Called}, "CANCEL": {Phase: Clearing},
		"302": {Phase: Referral, From: Called},
	}
	forms = map[string]Data{
		"": {}, "gtd": {Form: Body, Bare: true}, "x": {Form: Vendor}, "foo": {Form: OtherPackage},
		"b64": {Form: OtherEncoding}, "esc": {Form: Escaped}, "bad": {Form: Garbled},
	}
)

// legOf reads messages such as "INVITE@10=0461,foo:62": a name, perhaps a time in milliseconds, and pieces of data.
func legOf(t *testing.T, protocol Protocol, script string) *Leg {
	t.Helper()
	l := &Leg{Protocol: protocol, Until: epoch.Add(time.Hour)}
	for word := range strings.FieldsSeq(script) {
		word, doubtful := strings.CutSuffix(word, "?")
		word, pieces, _ := strings.Cut(word, "=")
		name, at, timed := strings.Cut(word, "@")
		m, ok := kinds[name]
		if m.Name, m.Doubtful = name, doubtful; !ok {
			t.Fatalf("no message %q", name)
		}
		if timed {
			d, _ := time.ParseDuration(at + "ms")
			m.Time = epoch.Add(d)
		}
		for piece := range strings.FieldsFuncSeq(pieces, func(r rune) bool { return r == ',' }) {
			m.Data = append(m.Data, dataOf(t, piece))
		}
		l.Messages = append(l.Messages, m)
	}
	return l
}

func dataOf(t *testing.T, piece string) Data {
	t.Helper()
	form, digits, ok := strings.Cut(piece, ":")
	if !ok {
		form, digits = "", piece
	}
	d := forms[form]
	var err error
	if d.Octets, err = hex.DecodeString(digits); err != nil {
		t.Fatal(err)
	}
	return d
}

// outcomes words the transfers, and checks that each damaged one makes a violation.
func outcomes(t *testing.T, h *Hop) string {
	t.Helper()
	var words []string
	for _, transfer := range h.Compare(nil) {
		word := [...]string{Carried: "carried", Harmed: transfer.Deed(), Excused: "note", Unchecked: "unchecked"}[transfer.Outcome]
		if needsWhy := transfer.Outcome >= Excused; needsWhy != (transfer.Why != "") {
			t.Errorf("%s has the reason %q", word, transfer.Why)
		}
		if transfer.Damage != 0 {
			if v := h.Violation(&transfer, profile.Q957); v.Rule.Clause == "" || v.Allowed == v.Came {
				t.Errorf("%s gives %+v", word, v)
			}
		}
		words = append(words, word)
	}
	return strings.Join(words, "; ")
}

func TestTheDamageIsNamed(t *testing.T) {
	for _, c := range []struct{ sent, got, want string }{
		{"04616263", "04616263", "carried"},
		{"04616263", "", "dropped the data"},
		{"04616263", "0461", "cut the data to 1 octet"},
		{"04616263", "bad:046162", "cut the data to 2 octets"},
		{"04616263", "bad:", "sent a header that is not valid hex"},
		{"04616263", "616263", "lost the discriminator"},
		{"616263", "04616263", "added a discriminator"},
		{"04616263", "00616263", "changed the discriminator to 0x00"},
		{"046162", "303436313632", "hex-encoded the data twice"},
		{"046a62", "0436413632", "hex-encoded the data twice"},
		{"0436313632", "046162", "hex-decoded the data once too often"},
		{"04616263", "esc:04616263", "sent the data still escaped"},
		{"0461e463", "04616463", "changed the high octets of the data"},
		{"0461e463", "0461c3a463", "changed the high octets of the data"},
		{"04616263", "0461626300", "added octets to the data"},
		{"040102030405060708090a", "0102030405060708", "lost the discriminator"},
		{"040102030405060708090a", "040401020304050607", "added a discriminator"},
		{"040102030405060708", "7e09040102030405060708", "added octets to the data"},
		{"046162", hex.EncodeToString([]byte("046162;encoding=hex")), "hex-encoded the data twice"},
		{"04616263", "0461,gtd:616263", "cut the data to 1 octet"},
		{"04616263", "0462,gtd:616263", "carried"},
		{"00fa080001000169b921ad", "00fa080001000169b921ad0000", "added octets to the data"},
		{"04616263", "04614263", "altered the data"},
		{"04616263", "00010203", "replaced the data"},
		{"04616263", "04616263,04616263", "added a second User-to-User header"},
		{"04616263", "04616263,x:04616263", "carried"},
		{"04616263", "gtd:616263", "carried"},
		{"gtd:616263", "00616263", "carried"},
		{"gtd:616263", "046162", "cut the data to 2 octets"},
		{"04616263", "b64:04616263", "carried"},
		{"0461,foo:62", "0461", "carried; dropped the data"},
		// Data of other calls is much like this one's.
		{"047469636b65743d31", "047469636b65743d39", "sent data taken from another call"},
		{"", "047469636b65743d39", "sent data taken from another call"},
		{"", "04616263", "note"},
		{"00c8026162", "00c8026162fa080001000169b921ad", "note"},
		{"04" + strings.Repeat("61", 128), "", "dropped the data"},
		{"04" + strings.Repeat("61", 129), "", "note"},
		{"04" + strings.Repeat("61", 129), "04" + strings.Repeat("61", 128), "cut the data to 128 octets"},
		{"0461,0462", "", "note; note"},
		{"b64:0461", "", "note"},
		{"0461", "?", "unchecked"},
	} {
		h := Hop{In: legOf(t, SIP, "INVITE="+c.sent), Out: legOf(t, SIP, "INVITE="+c.got)}
		h.IsForeign = func(d *Data) bool { return string(d.Octets) == "\x04ticket=9" }
		if got := outcomes(t, &h); got != c.want {
			t.Errorf("%s to %s: %s, want %s", c.sent, c.got, got, c.want)
		}
	}
}

func TestOnlyAProxyMustPassOnTheReplyToBye(t *testing.T) {
	for branch, want := range map[string]string{"kept": "dropped the data", "its own": "unchecked"} {
		h := Hop{In: legOf(t, SIP, "200 BYE"), Out: legOf(t, SIP, "200 BYE")}
		h.In.IDs, h.Out.IDs = []ID{{Branch, "kept"}}, []ID{{Branch, branch}}
		reply := Message{Name: "200 OK (BYE)", Phase: Clearing, From: Called}
		h.In.Messages = append(h.In.Messages, reply)
		reply.Data = []Data{dataOf(t, "0461")}
		if h.Out.Messages = append(h.Out.Messages, reply); outcomes(t, &h) != want {
			t.Errorf("with the branch %s: %s, want %s", branch, outcomes(t, &h), want)
		}
	}
}

func TestEachPhaseIsFollowed(t *testing.T) {
	const dropped = "dropped the data"
	for _, c := range []struct{ name, in, out, fork, want string }{
		{"all arrives", "180=01 200=02 BYE=03", "180=01 200=02 BYE=03", "", strings.Repeat("carried; ", 2) + "carried"},
		{"all is lost", "180 200 BYE=03", "180=01 200=02 BYE", "", dropped + "; " + dropped + "; " + dropped},
		{"the same data in each", "180 200=01", "180=01 200=01", "", dropped + "; carried"},
		{"refusal", "486", "486=01", "", dropped},
		{"BYE from the called end", "200 <BYE", "200 <BYE=01", "", dropped},
		{"180 becomes 183", "183=01", "180=01", "", "carried"},
		{"180 becomes an empty 183", "183", "180=01", "", dropped},
		{"kept for the answer", "180 200=01", "180=01 200", "", "carried"},
		{"repeated in the answer", "180=0101 200=0101", "180=0101 200", "", "carried"},
		{"a lost 180", "200", "180=01 200", "", "unchecked"},
		{"the box rings by itself", "180@1", "180@50=01", "", "note"},
		{"and then passes it on empty", "180@1 180@51", "180@50=01", "", dropped},
		{"only the first 180 is passed on", "180", "180 180=01", "", "note"},
		{"the box answers by itself", "200@1", "200@50=01", "", "note"},
		{"clearings cross", "200 BYE=01", "200 <BYE=02", "", "unchecked; unchecked"},
		{"the BYE goes round a proxy", "200 BYE=01", "200", "", "unchecked"},
		{"the box takes the call back", "200@1 <BYE@9000", "200@1 <BYE@50=01", "", "unchecked"},
		{"the box tries a leg that is not seen", "180@90 486@900", "486@50=01", "", "unchecked"},
		{"the refusal overtakes the ringing", "180@90 486@95", "180@45 486@50=01", "", dropped},
		{"CANCEL", "CANCEL=01", "CANCEL", "", "note"},
		{"503", "486", "503=01", "", "note"},
		{"the caller clears with the fork that answered", "200 BYE=01", "486", "200 BYE=01", ""},
		{"a fork answers", "200=0102", "486=01", "200=0102", "unchecked"},
		{"a fork refuses too", "486", "486=01", "486", "unchecked"},
		{"a fork rings first", "180", "180=01", "180", "unchecked"},
		{"every fork's ringing is passed on", "180 180", "180=01", "180", dropped},
		{"the winner's data", "200 <BYE", "200=01 <BYE=02", "486", dropped + "; " + dropped},
		{"a redirection is passed on", "302", "302=01", "", dropped},
		{"a redirection is acted on", "200", "302=01", "", ""},
		{"the box echoes the offer", "200=046162", "200", "", "note"},
	} {
		h := Hop{In: legOf(t, SIP, "INVITE=046162 "+c.in), Out: legOf(t, SIP, "INVITE=046162 "+c.out)}
		if c.fork != "" {
			h.Forks = []*Leg{legOf(t, SIP, "INVITE=046162 "+c.fork)}
		}
		if got, want := outcomes(t, &h), strings.TrimSuffix("carried; "+c.want, "; "); got != want {
			t.Errorf("%s: %s, want %s", c.name, got, want)
		}
	}
}

func TestWhatTheProtocolsAllow(t *testing.T) {
	for _, c := range []struct {
		from, to      Protocol
		in, out, want string
	}{
		{SIP, Q931, "INVITE=foo:0461", "INVITE", "note"},
		{SIP, Q931, "INVITE=0461,x:0462", "INVITE=0461", "carried; note"},
		{SIP, GSM, "INVITE=04" + strings.Repeat("61", 33), "INVITE", "note"},
		{SIP, GSM, "INVITE=04" + strings.Repeat("61", 32), "INVITE", "dropped the data"},
		{Q931, SIP, "INVITE=04 183", "INVITE=04 183=01", "carried; note"},
		{Q931, SIP, "INVITE=04 183=01 486", "INVITE=04 486=01", "carried; carried"},
		{SIP, SIP, "INVITE 200", "INVITE 200=01", "note"},
	} {
		if got := outcomes(t, &Hop{In: legOf(t, c.from, c.in), Out: legOf(t, c.to, c.out)}); got != c.want {
			t.Errorf("%v %s to %v %s: %s, want %s", c.from, c.in, c.to, c.out, got, c.want)
		}
	}
}

func TestALostAnswerIsNoLeak(t *testing.T) {
	for out, want := range map[string]string{"200@2 BYE@9": "sent data taken from another call", "BYE@9": "note"} {
		h := Hop{In: legOf(t, SIP, "INVITE 200@3=046162 BYE@8"), Out: legOf(t, SIP, "INVITE "+out), IsForeign: func(*Data) bool { return true }}
		if got := outcomes(t, &h); got != want {
			t.Errorf("%s: %s, want %s", out, got, want)
		}
	}
}

func TestDataOfAStepThatTheOtherLegLacksIsNoLeak(t *testing.T) {
	const leak = "sent data taken from another call"
	for _, c := range []struct{ in, out, want string }{
		{"200 BYE", "200 BYE=046162", leak},
		{"200", "200 BYE=046162", ""},
		{"200 <BYE=046162", "200 <BYE", leak},
		{"200 <BYE=046162", "486", "note"},
	} {
		h := Hop{In: legOf(t, SIP, "INVITE "+c.in), Out: legOf(t, SIP, "INVITE "+c.out), IsForeign: func(*Data) bool { return true }}
		if got := outcomes(t, &h); got != c.want {
			t.Errorf("%s to %s: %s, want %s", c.in, c.out, got, c.want)
		}
	}
}

func TestNoDataIsTracedBackToALegWhoseOfferIsCut(t *testing.T) {
	h := Hop{In: legOf(t, SIP, "INVITE=0461 200=046263"), Out: legOf(t, SIP, "INVITE?")}
	if got := outcomes(t, &h); got != "unchecked" {
		t.Error(got)
	}
}

func TestANetworkAddsNoData(t *testing.T) {
	for data, want := range map[string]string{"046162": "returned data to its sender", "046364": "added data of its own"} {
		h := Hop{Network: true, In: legOf(t, Q931, "INVITE=046162 200="+data), Out: legOf(t, Q931, "INVITE=046162 200")}
		if got := outcomes(t, &h); got != "carried; "+want {
			t.Errorf("%s: %s, want %s", data, got, want)
		}
	}
}

func TestWhatABoxTookForAReferralsDataIsNamed(t *testing.T) {
	refer := &Message{Name: "REFER", Phase: Referral, Data: []Data{dataOf(t, "046162")}, Aside: []Data{dataOf(t, "046364")}}
	for got, want := range map[string]Damage{"046364": WrongHeader, "046566": Stale, "046768": Supplanted} {
		h := Hop{Referral: refer, Referrer: legOf(t, SIP, "INVITE=046566 200"), Out: legOf(t, SIP, "INVITE="+got)}
		if said := outcomes(t, &h); said != want.String() {
			t.Errorf("%s: %s, want %s", got, said, want)
		}
	}
}

func TestOtherDataMayBeThatOfALostRedirection(t *testing.T) {
	for first, want := range map[string]string{"": "unchecked", "503": "replaced the data"} {
		h := Hop{In: legOf(t, SIP, "INVITE=046162"), Out: legOf(t, SIP, "INVITE=006364"), Forks: []*Leg{legOf(t, SIP, "INVITE=046162 "+first)}}
		if got := outcomes(t, &h); got != want {
			t.Errorf("after %q: %s, want %s", first, got, want)
		}
	}
}

func TestATransferredCallMayGetOtherDataButNotLoseIt(t *testing.T) {
	for data, want := range map[string]string{"006364": "note", "0461": "cut the data to 1 octet", "": "dropped the data"} {
		h := Hop{In: legOf(t, SIP, "INVITE@1=046162"), Out: legOf(t, SIP, "INVITE@9000="+data), Forks: []*Leg{legOf(t, SIP, "INVITE@2=046162 200@50")}}
		if got := outcomes(t, &h); got != want {
			t.Errorf("%q: %s, want %s", data, got, want)
		}
	}
}

func TestARedirectionIsNoTransfer(t *testing.T) {
	h := Hop{Referral: &Message{Name: "302", Phase: Referral}, In: legOf(t, Q931, "INVITE=0461 200"), Out: legOf(t, SIP, "INVITE=0461 200=0462")}
	if got := outcomes(t, &h); got != "carried; dropped the data" {
		t.Error(got)
	}
}

func TestDataFromATransfereeIsNotTheBoxsOwn(t *testing.T) {
	h := Hop{In: legOf(t, SIP, "INVITE=0461 200 <BYE=046263"), Out: legOf(t, SIP, "INVITE=0461 200 <BYE")}
	h.Transfers = []*Leg{legOf(t, SIP, "INVITE 200 <BYE=046263")}
	if got := outcomes(t, &h); got != "carried" {
		t.Error(got)
	}
}

func TestAReferralGivesTheNewOfferItsData(t *testing.T) {
	refer := &Message{Name: "REFER", Phase: Referral, Data: []Data{dataOf(t, "046162")}}
	h := Hop{Referral: refer, Out: legOf(t, SIP, "INVITE=esc:046162")}
	transfers := h.Compare(nil)
	v := h.Violation(&transfers[0], profile.Q957)
	got := fmt.Sprint(len(transfers), " ", v.Rule.Name, " ", v.Came)
	if want := `1 referral-data INVITE to the called user with 2 octets of IA5 data "ab"; the box sent the data still escaped`; got != want {
		t.Errorf("%s, want %s", got, want)
	}
}
