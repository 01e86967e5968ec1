// Package relay is a SIP box on loopback that knows almost nothing of SIP. It passes datagrams
// between one caller and one address, stays in each dialog, and does to them what a test tells it.
package relay

import (
	"encoding/hex"
	"net"
	"net/netip"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"
)

// A Message is a datagram on its way.
type Message struct {
	Text string
	// Forward says that it goes from the caller to the called end.
	Forward bool
	// Copies are sent, each after Delay. It starts as 1.
	Copies int
	Delay  time.Duration
}

// A Rule changes a message, and may send others before it. It runs for one message at a time.
type Rule func(m *Message, send func(Message))

// Is reports whether the start line begins so, as with "INVITE" or "SIP/2.0 180".
func (m *Message) Is(start string) bool { return strings.HasPrefix(m.Text, start) }

// Header returns the value of the first header of that name, or "".
func (m *Message) Header(name string) string {
	_, rest, _ := strings.Cut(m.Text, "\r\n"+name+": ")
	value, _, _ := strings.Cut(rest, "\r\n")
	return value
}

var (
	dataHeader = regexp.MustCompile(`(?i)User-to-User: "?([0-9a-f]*)[^\r]*\r\n`)
	contact    = regexp.MustCompile(`(\r\nContact: <sip:[^@>]*@)[^;>]*`)
	statusLine = regexp.MustCompile(`^[^\r]*`)
)

// Data returns the user data from its discriminator on, or nil.
func (m *Message) Data() []byte {
	found := dataHeader.FindStringSubmatch(m.Text)
	if found == nil {
		return nil
	}
	data, _ := hex.DecodeString(found[1])
	return data
}

// SetData puts a header with the data in place of any others, or none for nil.
func (m *Message) SetData(data []byte) {
	if m.Text = dataHeader.ReplaceAllString(m.Text, ""); data != nil {
		m.Text = strings.Replace(m.Text, "\r\nCSeq:", "\r\nUser-to-User: "+hex.EncodeToString(data)+";encoding=hex\r\nCSeq:", 1)
	}
}

// TurnBack makes a request into a response to it, such as "486 Busy Here".
func (m *Message) TurnBack(status string) {
	m.SetData(nil)
	m.Text, m.Forward = statusLine.ReplaceAllString(m.Text, "SIP/2.0 "+status), !m.Forward
}

// Start returns the address of a relay to next, which stops when the test ends.
func Start(tb testing.TB, next netip.AddrPort, rule Rule) netip.AddrPort {
	tb.Helper()
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.MustParseAddrPort("127.0.0.1:0")))
	if err != nil {
		tb.Fatal(err)
	}
	own := netip.MustParseAddrPort(conn.LocalAddr().String())
	var running sync.WaitGroup
	running.Go(func() {
		var caller netip.AddrPort
		send := func(m Message) {
			to, text := caller, m.Text
			if m.Forward {
				to = next
			}
			if !m.Is("SIP/2.0 302") {
				text = contact.ReplaceAllString(text, "${1}"+own.String())
			}
			write := func() { _, _ = conn.WriteToUDPAddrPort([]byte(text), to) } // Datagrams may be lost.
			for range m.Copies {
				if m.Delay == 0 {
					write()
				} else {
					time.AfterFunc(m.Delay, write)
				}
			}
		}
		for room := make([]byte, 65535); ; {
			n, from, err := conn.ReadFromUDPAddrPort(room)
			if err != nil {
				return
			}
			m := Message{Text: string(room[:n]), Forward: from != next, Copies: 1}
			if m.Forward {
				caller = from
			}
			rule(&m, send)
			send(m)
		}
	})
	tb.Cleanup(func() {
		_ = conn.Close() // That ends the reader.
		running.Wait()
	})
	return own
}
