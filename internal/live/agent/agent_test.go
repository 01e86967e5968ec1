package agent

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http/httptest"
	"net/netip"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/lab/kamailio"
)

var loopback = netip.MustParseAddr("127.0.0.1")

func listen(tb testing.TB, transport Transport, offered func(*Call)) *Agent {
	tb.Helper()
	return listenWith(tb, transport, nil, offered)
}

func listenWith(tb testing.TB, transport Transport, secure *tls.Config, offered func(*Call)) *Agent {
	tb.Helper()
	a, err := Listen(Config{Address: Address{transport, loopback.String(), 0}, TLS: secure, Timeout: time.Minute, Offered: offered})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(a.Close)
	return a
}

func reach(t *testing.T, c *Call, s State) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if !c.Await(ctx, func(v View) bool { return v.State >= s }) {
		t.Fatalf("the call did not reach state %d: %s", s, names(c))
	}
}

// names lists the messages of a call, without repeats and 100.
func names(c *Call) string {
	var all []string
	for _, m := range c.View().Messages {
		name := string(m.Method) + "/" + m.Name
		if m.Status != Trying && !strings.Contains(strings.Join(all, ","), name) {
			all = append(all, name)
		}
	}
	return strings.Join(all, ", ")
}

func place(t *testing.T, transport Transport, via Address, headers ...Header) *Call {
	t.Helper()
	c, err := listen(t, transport, nil).Place(Offer{Via: via, Called: "4711", Calling: "100", Headers: headers})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestSIPpAnswers(t *testing.T) {
	at := kamailio.FreePort(t, loopback)
	answered := kamailio.Answer(t, at, 1)
	c := place(t, UDP, addressAt(UDP, at))
	reach(t, c, Active)
	c.Clear()
	reach(t, c, Ended)
	answered()
	if c.View().Received(func(m *Message) bool { return bytes.Contains(m.Octets, []byte(kamailio.AnswerData)) }) == nil {
		t.Errorf("the answer's data is in none of %s", names(c))
	}
}

func TestSIPpCalls(t *testing.T) {
	calls := make(chan *Call, 1)
	a := listen(t, UDP, func(c *Call) { c.Proceed(Ringing); c.Answer(); calls <- c })
	kamailio.Place(t, a.local, []kamailio.Call{{Calling: "100", Called: "4711", Data: "046869"}})
	c := <-calls
	reach(t, c, Ended)
	if calling, called := c.Numbers(); calling != "100" || called != "4711" || !bytes.Contains(c.View().Messages[0].Octets, []byte("046869")) {
		t.Errorf("from %s to %s:\n%s", calling, called, c.View().Messages[0].Octets)
	}
}

func TestACallThatIsClearedAtOnceIsCancelled(t *testing.T) {
	for _, transport := range []Transport{UDP, TCP} {
		calls := make(chan *Call, 1)
		near := place(t, transport, listen(t, transport, func(c *Call) { calls <- c }).Address(), Header{"Subject", strings.Repeat("x", 5000)})
		near.Clear()
		far := <-calls
		reach(t, near, Ended)
		reach(t, far, Ended)
		if got, want := names(far), "INVITE/INVITE, CANCEL/CANCEL, CANCEL/200 OK, INVITE/487 Request Terminated, ACK/ACK"; got != want {
			t.Errorf("%s: got %s, want %s", transport, got, want)
		}
	}
}

func TestClearingAnAgentCancelsACallThatHasHadNoResponseYet(t *testing.T) {
	// The far end says 100 only after 200 ms.
	near := place(t, UDP, listen(t, UDP, func(*Call) {}).Address())
	if left := near.agent.Clear(); left != 0 || !strings.Contains(names(near), "INVITE/487") {
		t.Errorf("%d calls are left, after %s", left, names(near))
	}
}

func TestAByeThatMustWaitForTheAckKeepsItsHeaders(t *testing.T) {
	c := place(t, UDP, listen(t, UDP, func(c *Call) { c.Answer(); c.Clear(Header{"Subject", "farewell"}) }).Address())
	reach(t, c, Ended)
	if c.View().Received(func(m *Message) bool { return m.Method == Bye && bytes.Contains(m.Octets, []byte("farewell")) }) == nil {
		t.Errorf("it is in none of %s", names(c))
	}
}

func TestARepeatedRefusalIsAcknowledgedBeforeTheNextMessageIsRead(t *testing.T) {
	calls := make(chan *Call, 1)
	near := place(t, UDP, listen(t, UDP, func(c *Call) { c.Refuse(Busy); calls <- c }).Address())
	far := <-calls
	reach(t, near, Ended)
	for _, status := range []Status{Busy, Ringing} {
		if err := (wire{flow: far.flow}).WriteMsg(response(far.invite, status)); err != nil {
			t.Fatal(err)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	near.Await(ctx, func(v View) bool { return v.Received(func(m *Message) bool { return m.Status == Ringing }) != nil })
	count := map[string]int{}
	for _, m := range near.View().Messages {
		count[m.Name]++
	}
	if count["ACK"] < 2 {
		t.Error(count)
	}
}

func TestACallOverTLSNeedsATrustedCertificate(t *testing.T) {
	server := httptest.NewTLSServer(nil) // It has a certificate for loopback.
	server.Close()
	trusting := &tls.Config{RootCAs: x509.NewCertPool()}
	trusting.RootCAs.AddCert(server.Certificate())
	far := listenWith(t, TLS, &tls.Config{Certificates: server.TLS.Certificates}, func(c *Call) { c.Answer(); c.Clear() }).Address()
	if err := listenWith(t, TLS, &tls.Config{}, nil).Connect(far); err == nil {
		t.Error("an unknown certificate was trusted")
	}
	c, err := listenWith(t, TLS, trusting, nil).Place(Offer{Via: far, Called: "4711", Calling: "100"})
	if err != nil {
		t.Fatal(err)
	}
	if reach(t, c, Ended); !strings.Contains(names(c), "INVITE/200 OK, ACK/ACK, BYE/BYE") {
		t.Error(names(c))
	}
}

const invite = "INVITE sip:1@127.0.0.1 SIP/2.0\r\nVia: SIP/2.0/TCP 127.0.0.1;branch=z9hG4bK1\r\nf: <sip:2@127.0.0.1>;tag=1\r\n" +
	"t: <sip:1@127.0.0.1>\r\ni: 1\r\nCSeq: 1 INVITE\r\nl: 4\r\n\r\nbody"

func TestAStreamIsReadHoweverItIsCut(t *testing.T) {
	calls := make(chan *Call, 1)
	conn, err := net.DialTCP("tcp", nil, net.TCPAddrFromAddrPort(listen(t, TCP, func(c *Call) { calls <- c }).local))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close() //nolint:errcheck // Nothing is left to send.
	for _, b := range []byte("\r\n\r\n" + invite) {
		if _, err := conn.Write([]byte{b}); err != nil {
			t.Fatal(err)
		}
		time.Sleep(time.Millisecond)
	}
	select {
	case c := <-calls:
		if got := string(c.View().Messages[0].Octets); got != invite {
			t.Errorf("got %q", got)
		}
	case <-time.After(time.Minute):
		t.Error("no call came")
	}
}

func TestWhiteSpaceBesideSeparatorsIsRead(t *testing.T) {
	const spaced = "INVITE sip:1@127.0.0.1 SIP/2.0\r\nVia : SIP / 2.0 / UDP  127.0.0.1 : 5062 ;\r\n\tbranch = z9hG4bK1 , SIP/2.0/UDP 127.0.0.2\r\n" +
		`f: "a ; \" = b" <sip:2@127.0.0.1> ; tag = 7` + "\r\nt: <sip:1@127.0.0.1>\r\ni: 1\r\nCSeq:  1   INVITE \r\nl: 8\r\n\r\nt: a = b"
	m, size, err := parse([]byte(spaced+invite), true)
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprintf("%d|%s|%d|%s|%s|%s", size-len(spaced), m.Via().Value(), len(m.GetHeaders("Via")), m.From().Value(), m.CSeq().Value(), m.Body())
	if want := `0|SIP/2.0/UDP 127.0.0.1:5062;branch=z9hG4bK1|2|"a ; \" = b" <sip:2@127.0.0.1>;tag=7|1 INVITE|t: a = b`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(invite))
	f.Add([]byte("SIP/2.0 200 OK\r\nvia\r\nl: 0\r\n\r\n"))
	f.Fuzz(func(t *testing.T, octets []byte) {
		if _, size, err := parse(octets, true); err == nil && (size <= 0 || size > len(octets)) {
			t.Errorf("a message has %d of %d octets", size, len(octets))
		}
	})
}

func TestParseAddress(t *testing.T) {
	for text, want := range map[string]string{
		"sip:pbx.example":                 "sip:pbx.example:5060",
		"SIP:192.0.2.1:80;transport=TCP":  "sip:192.0.2.1:80;transport=tcp",
		"sips:[2001:db8::1]":              "sip:[2001:db8::1]:5061;transport=tls",
		"sip:192.0.2.1:65536":             "",
		"sip:4711@192.0.2.1":              "",
		"192.0.2.1:5060":                  "",
		"sip:192.0.2.1\r\nSubject: other": "",
	} {
		if a, err := ParseAddress(text); (err != nil) != (want == "") || err == nil && a.String() != want {
			t.Errorf("%q: got %v, %v; want %q", text, a, err, want)
		}
	}
}

func FuzzParseAddress(f *testing.F) {
	f.Add("sips:[2001:db8::1]:5061;transport=tcp")
	f.Fuzz(func(t *testing.T, text string) {
		if a, err := ParseAddress(text); err == nil && strings.ContainsAny(a.String(), "\r\n<>@ ") {
			t.Errorf("%q would break a header", a)
		}
	})
}

func TestAnAddressThatIsAboutToBeFreeIsWaitedFor(t *testing.T) {
	config := Config{Address: addressAt(UDP, kamailio.FreePort(t, loopback))}
	first, err := Listen(config)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Listen(config); !errors.Is(err, syscall.EADDRINUSE) {
		t.Errorf("an address in use gives %v", err)
	}
	go first.Close()
	second, err := Listen(config)
	if err != nil {
		t.Fatal(err)
	}
	second.Close()
}

func TestACallWhoseAnswerHasJustComeIsNotCancelled(t *testing.T) {
	offers := make(chan *Call, 1)
	far := listen(t, UDP, func(c *Call) { c.Proceed(Trying); offers <- c })
	c, err := listen(t, UDP, nil).Place(Offer{Via: far.Address(), Called: "1", Calling: "2"})
	if err != nil {
		t.Fatal(err)
	}
	reach(t, c, Proceeding)
	c.mu.Lock() // That keeps the answer from moving the state.
	(<-offers).Answer()
	c.Await(t.Context(), func(v View) bool { return v.Received(func(m *Message) bool { return m.Status == OK }) != nil })
	c.cancel()
	c.mu.Unlock()
	if reach(t, c, Active); strings.Contains(names(c), "CANCEL") {
		t.Error(names(c))
	}
}
