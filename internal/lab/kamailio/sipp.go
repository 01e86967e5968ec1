package kamailio

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

// A Call is one that SIPp makes. Its Data is the hex of the INVITE's User-to-User header.
// The called end answers with data too.
type Call struct{ Calling, Called, Data string }

//go:embed caller.xml called.xml
var scenarios embed.FS

// Record has SIPp make the calls, and answer them, through a proxy with the rules of routing.
// It returns the path of the proxy's capture.
func Record(tb testing.TB, routing Routing, calls []Call) string {
	tb.Helper()
	if _, err := exec.LookPath("sipp"); err != nil && os.Getenv("CI") == "" {
		tb.Skip("sipp is not installed")
	}
	dir, fields := tb.TempDir(), []string{"SEQUENTIAL"}
	for _, c := range calls {
		fields = append(fields, c.Calling+";"+c.Called+";"+c.Data)
	}
	if err := errors.Join(os.CopyFS(dir, scenarios), os.WriteFile(filepath.Join(dir, "calls.csv"), []byte(strings.Join(fields, "\n")+"\n"), 0o600)); err != nil {
		tb.Fatal(err)
	}
	routing.Next = FreePort(tb, netip.MustParseAddr("127.0.0.3"))
	p := Start(tb, routing)
	ctx, cancel := context.WithTimeout(tb.Context(), time.Minute)
	defer cancel()
	sipp := func(at netip.AddrPort, args ...string) error {
		host := at.Addr().String()
		// Its media and control sockets would otherwise be open to every network.
		args = append(args, "-i", host, "-mi", host, "-ci", host, "-bind_local", "-p", strconv.Itoa(int(at.Port())), "-m", strconv.Itoa(len(calls)), "-nostdin")
		cmd := exec.CommandContext(ctx, "sipp", args...)
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			cancel()
			return fmt.Errorf("sipp %s: %w\n%s", args[1], err, out)
		}
		return nil
	}
	// If the called end is late to start, the proxy repeats the INVITE.
	caller, answered := FreePort(tb, netip.MustParseAddr("127.0.0.1")), make(chan error)
	go func() { answered <- sipp(routing.Next, "-sf", "called.xml") }()
	if err := errors.Join(sipp(caller, "-sf", "caller.xml", "-inf", "calls.csv", "-r", "50", p.Address.String()), <-answered); err != nil {
		tb.Fatal(err)
	}
	return p.Capture(tb)
}
