package kamailio

import (
	"net"
	"net/netip"
	"os"
	"sync/atomic"
	"testing"
)

// These lie below the ports that Linux gives to a socket which names none.
const firstPort, ports = 20000, 10000

var (
	portsTried atomic.Uint32
	// claims is the address on which a test holds the number of each of its ports.
	claims = netip.MustParseAddr("127.0.0.4")
)

// FreePort returns a port of a loopback address for UDP and TCP. No other test is given it
// while this one lasts, in any process.
func FreePort(tb testing.TB, host netip.Addr) netip.AddrPort {
	tb.Helper()
	// Each process has a stretch of its own, as a program that has just been stopped may still hold its port.
	const stretch = 997
	start := uint32(os.Getpid()) * stretch
	for range ports {
		if port := uint16(firstPort + (start+portsTried.Add(1))%ports); claim(tb, netip.AddrPortFrom(claims, port)) {
			return netip.AddrPortFrom(host, port)
		}
	}
	tb.Fatalf("no port of %s is free", host)
	return netip.AddrPort{}
}

// claim fails also if a program listens on that port of every address.
func claim(tb testing.TB, at netip.AddrPort) bool {
	tb.Helper()
	tcp, tcpErr := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(at))
	if tcpErr != nil {
		return false
	}
	udp, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(at))
	if err != nil {
		_ = tcp.Close() // Neither is ever used.
		return false
	}
	tb.Cleanup(func() { _, _ = tcp.Close(), udp.Close() })
	return true
}
