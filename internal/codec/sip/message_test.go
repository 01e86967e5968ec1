package sip

import (
	"fmt"
	"math/rand"
	"strings"
	"testing"

	sipgo "github.com/emiago/sipgo/sip"
	"github.com/google/go-cmp/cmp"
)

// anyMessage writes one message in any of the spellings that both scanners know.
func anyMessage(r *rand.Rand) string {
	pick := func(choices ...string) string { return choices[r.Intn(len(choices))] }
	host := func() string { return pick("192.0.2.1", "192.0.2.1:5080", "pbx.example.com", "[2001:db8::1]:5060") }
	uri := func() string { return pick("sip:", "sips:") + pick("", "100@", "+12025550101@", "desk:pw@") + host() }
	address := func() string {
		name := pick("", "Desk ", `"Desk, 7; <b>" `)
		return pick(uri(), name+"<"+uri()+pick("", ";user=phone", ";tag=inner")+">") + pick("", fmt.Sprint(";tag=", r.Int()), ";x=1;tag=t")
	}
	via := func() string {
		return fmt.Sprintf("SIP/2.0/%s %s%s;branch=z9hG4bK%d", pick("UDP", "TCP"), host(), pick("", ";rport"), r.Int())
	}
	header := func(value string, names ...string) string {
		name := pick(names...)
		return pick(name, strings.ToLower(name), strings.ToUpper(name)) + pick(": ", ":", " : ", ":\r\n ", ":\t") + value + "\r\n"
	}
	method, body := pick("INVITE", "BYE", "REFER", "PING"), pick("", "v=0\r\n", "To: <sip:body@example.com>\r\n\r\n")
	headers := []string{
		header(via()+pick("", ","+via(), ", "+via()), "Via", "v"), header(via(), "Via", "v"),
		header(address(), "From", "f"), header(address(), "To", "t"), header(fmt.Sprint(r.Int(), "@", host()), "Call-ID", "i"),
		header(fmt.Sprint(r.Int31(), " ", method), "CSeq"), header(fmt.Sprint(len(body)), "Content-Length", "l"),
		header(fmt.Sprintf("%x%s", r.Uint32(), pick("", ";encoding=hex", "\r\n ;encoding=hex")), "User-to-User"), header("Via: x", "Subject"),
	}
	r.Shuffle(len(headers), func(i, j int) { headers[i], headers[j] = headers[j], headers[i] })
	return pick(method+" "+uri()+" SIP/2.0", "SIP/2.0 486 Busy Here") + "\r\n" + strings.Join(headers, "") + "\r\n" + body
}

func TestSipgoReadsTheSame(t *testing.T) {
	r := rand.New(rand.NewSource(1))
	for range 3000 {
		text := anyMessage(r)
		peer, err := sipgo.ParseMessage([]byte(text))
		if err != nil {
			t.Fatalf("sipgo refuses %q: %v", text, err)
		}
		var want []string
		switch m := peer.(type) {
		case *sipgo.Request:
			want = []string{fmt.Sprint(m.Method, " 0 "), m.Recipient.User}
		case *sipgo.Response:
			want = []string{fmt.Sprint(" ", m.StatusCode, " ", m.Reason), ""}
		}
		want = append(want, peer.CallID().Value(), peer.CSeq().Value(), peer.GetHeaders("user-to-user")[0].Value(), string(peer.Body()),
			peer.From().Address.User, peer.From().Params.GetOr("tag", ""), peer.To().Address.User, peer.To().Params.GetOr("tag", ""),
			peer.Via().Params.GetOr("branch", ""))
		for _, h := range peer.GetHeaders("Via") {
			via, _ := h.(*sipgo.ViaHeader)
			want = append(want, via.Transport, via.Params.GetOr("branch", ""))
		}

		m := parse(t, text)
		n, method := m.CSeq()
		from, to := m.Address(From), m.Address(To)
		got := []string{
			fmt.Sprintf("%s %d %s", m.Method, m.Status, m.Phrase), string(m.RequestURI.User()), string(m.Get(CallID)), fmt.Sprint(n, " ", method),
			string(m.Get(UserToUser)), string(m.Body), string(from.URI.User()), string(m.Tag(From)), string(to.URI.User()), string(m.Tag(To)), string(m.Branch()),
		}
		for value := range m.Values(Via) {
			got = append(got, string(ParseVia(value).Transport), string(ParseVia(value).Branch()))
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatalf("%q (-sipgo +ours)\n%s", text, diff)
		}
		if size := m.Size([]byte(text + text)); size != len(text) {
			t.Fatalf("%q has %d octets, not %d", text, len(text), size)
		}
	}
}

func TestWhatStartsAMessage(t *testing.T) {
	for line, want := range map[string]bool{
		"INVITE sip:1@example.com SIP/2.0": true, "SIP/2.0 200 OK": true, "SIP/2.0 180": true, "BYE  tel:1  SIP/2.0 ": true,
		"GET / HTTP/1.1": false, "SIP/2.0/UDP 192.0.2.1": false, "SIP/2.0 99 No": false, "SIP/2.0 2000": false,
		"I use version SIP/2.0": false, "INVITE SIP/2.0": false, "": false,
	} {
		if Starts([]byte(line+"\r\n")) != want {
			t.Errorf("%q starts a message: want %t", line, want)
		}
	}
}

func TestURIs(t *testing.T) {
	for uri, want := range map[string]string{
		"sip:+12025550101;npdi@example.com:5080;user=phone": "+12025550101 example.com:5080",
		"sip:%2A72%23@[2001:db8::1]":                        "*72# [2001:db8::1]",
		"tel:+1-202-555-0101;ext=1":                         "+1-202-555-0101 ",
		"sip:example.com?Replaces=a@b":                      " example.com",
	} {
		if got := fmt.Sprintf("%s %s", URI(uri).User(), URI(uri).HostPort()); got != want {
			t.Errorf("%s gives %q, want %q", uri, got, want)
		}
	}
}

func TestTheCauseIsThatOfItsProtocol(t *testing.T) {
	m := parse(t, "BYE tel:1 SIP/2.0\nReason: SIP;cause=200;text=\"a, b\", q.850 ; cause=17\n")
	if cause, ok := m.Cause("Q.850"); cause != 17 || !ok {
		t.Errorf("the cause is %d, %t", cause, ok)
	}
}

func TestPartsKeepTheirOctets(t *testing.T) {
	const inner = "--c\r\nc: application/gtd\r\n\r\nIAM,\r\n\r\n--c--"
	m := parse(t, "BYE tel:1 SIP/2.0\r\nContent-Type: Multipart/Mixed; boundary=\"b\"\r\n\r\nfirst\r\n--b\r\n"+
		"Content-Type: application/ISUP;version=itu-t92+\r\n\r\n\x01\n--bb\r\n\r\n--b\r\nContent-Type: multipart/related;boundary=c\r\n\r\n"+inner+"\r\n--b--\r\nlast")
	var got []string
	for _, p := range m.AppendParts(nil) {
		got = append(got, fmt.Sprintf("%s %s %s", p.Type, p.Params.Get("version"), p.Content))
	}
	if diff := cmp.Diff([]string{"application/ISUP itu-t92+ \x01\n--bb\r\n", "application/gtd  IAM,\r\n"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestContentLengthIsTrustedOnlyOnTheWire(t *testing.T) {
	const text = "BYE tel:1 SIP/2.0\nl: 1\n\nab"
	if logged, sent := parse(t, text), parse(t, strings.ReplaceAll(text, "\n", "\r\n")); string(logged.Body) != "ab" || string(sent.Body) != "a" {
		t.Errorf("the bodies are %q and %q", logged.Body, sent.Body)
	}
}
