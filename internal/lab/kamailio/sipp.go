package kamailio

import (
	"context"
	"embed"
	"errors"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
)

// A Call is one that SIPp makes. Its Data is the hex of the INVITE's User-to-User header.
// The called end answers with data too.
type Call struct{ Calling, Called, Data string }

// AnswerData is the hex in each 200 of called.xml.
const AnswerData = "046f6b"

//go:embed caller.xml called.xml
var scenarios embed.FS

// Record has SIPp make the calls, and answer them, through a proxy with the rules of routing.
// It returns the path of the proxy's capture.
func Record(tb testing.TB, routing Routing, calls []Call) string {
	tb.Helper()
	routing.Next = FreePort(tb, netip.MustParseAddr("127.0.0.3"))
	answered := Answer(tb, routing.Next, len(calls))
	// If the called end is late to start, the proxy repeats the INVITE.
	p := Start(tb, routing)
	Place(tb, p.Address, calls)
	answered()
	return p.Capture(tb)
}

// Place has SIPp make the calls through an address, and returns when they have all been cleared.
func Place(tb testing.TB, through netip.AddrPort, calls []Call) {
	tb.Helper()
	fields := []string{"SEQUENTIAL"}
	for _, c := range calls {
		fields = append(fields, c.Calling+";"+c.Called+";"+c.Data)
	}
	list := filepath.Join(tb.TempDir(), "calls.csv")
	if err := os.WriteFile(list, []byte(strings.Join(fields, "\n")+"\n"), 0o600); err != nil {
		tb.Fatal(err)
	}
	sipp(tb, FreePort(tb, netip.MustParseAddr("127.0.0.1")), len(calls), "-sf", "caller.xml", "-inf", list, "-r", "50", through.String())()
}

// Answer has SIPp answer so many calls at an address. The function returned waits for their end.
func Answer(tb testing.TB, at netip.AddrPort, calls int) (wait func()) {
	tb.Helper()
	return sipp(tb, at, calls, "-sf", "called.xml")
}

func sipp(tb testing.TB, at netip.AddrPort, calls int, args ...string) (wait func()) {
	tb.Helper()
	if _, err := exec.LookPath("sipp"); err != nil && os.Getenv("CI") == "" {
		tb.Skip("sipp is not installed")
	}
	ctx, cancel := context.WithTimeout(tb.Context(), time.Minute)
	host := at.Addr().String()
	// Its media and control sockets would otherwise be open to every network.
	args = append(args, "-i", host, "-mi", host, "-ci", host, "-bind_local", "-p", strconv.Itoa(int(at.Port())), "-m", strconv.Itoa(calls), "-nostdin")
	var out strings.Builder
	cmd := exec.CommandContext(ctx, "sipp", args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = tb.TempDir(), &out, &out
	ended := sync.OnceValue(cmd.Wait)
	tb.Cleanup(func() {
		cancel()
		_ = ended() // A test that has not waited for it has failed already.
	})
	if err := errors.Join(os.CopyFS(cmd.Dir, scenarios), cmd.Start()); err != nil {
		tb.Fatal(err)
	}
	return func() {
		tb.Helper()
		if err := ended(); err != nil {
			tb.Fatalf("sipp %s: %v\n%s", args[1], err, &out)
		}
	}
}
