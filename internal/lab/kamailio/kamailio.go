// Package kamailio runs Debian's Kamailio on loopback for a test: a real SIP proxy that harms user
// data as it is told, and records what passes through it.
package kamailio

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"text/template"
	"time"
)

// Routing says what the proxy does. Its rules are statements of Kamailio's configuration, which may
// use the modules pv, textops, textopsx, siputils and sl.
type Routing struct {
	// Next is where each new call goes, over the transport that it came by. It must be on loopback.
	Next netip.AddrPort
	// Request runs for each request but ACK and CANCEL, and Reply for each response.
	Request, Reply string
	// Settings come before the first module, and Modules after the last.
	Settings, Modules string
}

// A Proxy is a running Kamailio, stateful and record-routing.
type Proxy struct {
	// Address is where it listens, on UDP and TCP.
	Address netip.AddrPort

	dir  string
	stop func()
}

//go:embed kamailio.cfg
var configuration string

// Host sets the proxy apart in a trace from a test's own ends.
var Host = netip.MustParseAddr("127.0.0.2")

// Start returns once the proxy answers, and stops it when the test ends. It skips the test where
// Kamailio is missing, unless the variable CI is set.
func Start(tb testing.TB, routing Routing) *Proxy {
	tb.Helper()
	program, _ := exec.LookPath("kamailio")
	program = cmp.Or(program, "/usr/sbin/kamailio") // That folder is not on every user's path.
	if _, err := os.Stat(program); err != nil && os.Getenv("CI") == "" {
		tb.Skip("kamailio is not installed")
	}
	if !routing.Next.Addr().IsLoopback() {
		tb.Fatalf("%s is not on loopback", routing.Next)
	}
	p := &Proxy{Address: FreePort(tb, Host), dir: tb.TempDir()}
	file := filepath.Join(p.dir, "kamailio.cfg")
	if err := p.configure(file, routing); err != nil {
		tb.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	var log strings.Builder
	cmd := exec.CommandContext(ctx, program, "-f", file, "-DD", "-E", "-m", "32", "-M", "8", "-w", p.dir, "-Y", p.dir)
	// Only when it is asked to stop does it take its children with it.
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	cmd.Stderr, cmd.WaitDelay = &log, 10*time.Second
	if err := cmd.Start(); err != nil {
		cancel()
		tb.Fatal(err)
	}
	p.stop = sync.OnceFunc(func() {
		cancel()
		_ = cmd.Wait() // It reports the signal.
	})
	tb.Cleanup(p.stop)
	if err := p.ping("first"); err != nil {
		p.stop()
		tb.Fatalf("kamailio did not start: %v\n%s", err, &log)
	}
	return p
}

func (p *Proxy) configure(file string, routing Routing) error {
	var text strings.Builder
	err := template.Must(template.New("").Parse(configuration)).Execute(&text, struct {
		Routing
		Address netip.AddrPort
		Dir     string
	}{routing, p.Address, p.dir})
	return errors.Join(err, os.WriteFile(file, []byte(text.String()), 0o600))
}

// The proxy gets so many tries, a pause apart, to do what it is waited for.
const tries, pause = 1200, 50 * time.Millisecond

// ping returns once the proxy has answered an OPTIONS.
func (p *Proxy) ping(callID string) error {
	conn, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(p.Address))
	if err != nil {
		return err
	}
	defer conn.Close() //nolint:errcheck // Nothing is left to send.
	request := fmt.Sprintf("OPTIONS sip:%[1]s SIP/2.0\r\nVia: SIP/2.0/UDP %[2]s;branch=z9hG4bK%[3]s\r\nFrom: <sip:%[2]s>;tag=1\r\n"+
		"To: <sip:%[1]s>\r\nCall-ID: %[3]s\r\nCSeq: 1 OPTIONS\r\nContent-Length: 0\r\n\r\n", p.Address, conn.LocalAddr(), callID)
	for range tries {
		deadline := time.Now().Add(pause)
		_, sendErr := conn.Write([]byte(request))
		if err = errors.Join(sendErr, conn.SetReadDeadline(deadline)); err == nil {
			if _, err = conn.Read(make([]byte, 1500)); err == nil {
				return nil
			}
		}
		time.Sleep(time.Until(deadline))
	}
	return err
}

// Capture stops the proxy, and returns the path of a pcap of all that it sent and received.
// Kamailio writes that itself, so no right to capture is needed.
func (p *Proxy) Capture(tb testing.TB) string {
	tb.Helper()
	defer p.stop()
	// Another of its processes writes the capture, and may be behind.
	const last = "end-of-capture"
	if err := p.ping(last); err != nil {
		tb.Fatal(err)
	}
	for range tries {
		files, _ := filepath.Glob(filepath.Join(p.dir, "*.pcap")) // The pattern is sound.
		for _, file := range files {
			if capture, err := os.ReadFile(file); err == nil && strings.Count(string(capture), "Call-ID: "+last) >= 2 {
				return file
			}
		}
		time.Sleep(pause)
	}
	tb.Fatal("kamailio did not finish its capture")
	return ""
}
