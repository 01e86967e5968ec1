package main

import (
	"encoding/json"
	"net/netip"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/lab/kamailio"
	"github.com/uusfuzz/uusfuzz/internal/lab/relay"
	"github.com/uusfuzz/uusfuzz/internal/live/carry"
)

// A pathRun is the JSON of check --dial.
type pathRun struct {
	Findings []struct {
		Rule, Symptom, Severity, Cause, File, Pcap string
		Flaky                                      bool
	}
	Notes    []struct{ Unless string }
	Known    []struct{ Status string }
	Untested string
	Path     carry.Summary
	outcome  `json:"-"`
}

// sideBySide returns what starts a subtest of t. Those that place calls mostly wait, so more
// run at once than there are cores. The caller must defer wait.
func sideBySide(t *testing.T) (start func(name string, test func(*testing.T)), wait func()) {
	t.Helper()
	const atOnce = 4
	var running sync.WaitGroup
	room := make(chan struct{}, atOnce)
	return func(name string, test func(*testing.T)) {
		room <- struct{}{}
		running.Go(func() {
			defer func() { <-room }()
			t.Run(name, test)
		})
	}, running.Wait
}

func freeAddress(t *testing.T) netip.AddrPort {
	t.Helper()
	return kamailio.FreePort(t, netip.MustParseAddr("127.0.0.3"))
}

// pathArgs returns the flags for a path.
func pathArgs(dial, answer string) []string {
	return []string{"--dial", dial, "--answer", answer, "--called", "4711", "--rate", "100"}
}

func throughRelay(t *testing.T, rule relay.Rule) []string {
	t.Helper()
	answer := freeAddress(t)
	return pathArgs("sip:"+relay.Start(t, answer, rule).String(), "sip:"+answer.String())
}

func throughKamailio(t *testing.T, routing kamailio.Routing, parameters string) []string {
	t.Helper()
	routing.Next = freeAddress(t)
	return pathArgs("sip:"+kamailio.Start(t, routing).Address.String()+parameters, "sip:"+routing.Next.String()+parameters)
}

// checkPath is bounded by a count, so that a slow machine plays the same sequences.
func checkPath(t *testing.T, path []string, more ...string) (r pathRun) {
	t.Helper()
	r.outcome = uusfuzz(t, "", slices.Concat([]string{"check", "--json", "--seed", "1", "--runs", "60", "--out", t.TempDir()}, path, more)...)
	if err := json.Unmarshal([]byte(r.stdout), &r); err != nil {
		t.Fatalf("%v:\n%s%s", err, r.stdout, r.stderr)
	}
	return r
}

// wantClean checks that there is no finding, and that data arrived in each of the first six ways but those excepted.
func (r *pathRun) wantClean(t *testing.T, except ...carry.Way) {
	t.Helper()
	r.want(t, exitClean, `"findings":[]`)
	for way, m := range r.Path.Messages {
		if isExcepted := slices.Contains(except, carry.Way(way)); m.Harmed > 0 || (m.Carried == 0) != isExcepted {
			t.Errorf("%v: %+v", carry.Way(way), m)
		}
	}
}

// wantFindings checks each finding's severity, symptom and cause, and the steps of its repro.
func (r *pathRun) wantFindings(t *testing.T, want ...string) {
	t.Helper()
	r.want(t, exitFindings)
	var got []string
	for _, f := range r.Findings {
		text, err := os.ReadFile(f.File)
		if err != nil {
			t.Fatal(err)
		}
		_, steps, _ := strings.Cut(strings.TrimSpace(string(text)), "\n\n")
		got = append(got, strings.Join([]string{f.Severity, f.Symptom, f.Cause, strings.ReplaceAll(steps, "\n", "; ")}, " | "))
	}
	// Which is met first depends on how the calls overlap.
	isMissing := func(words string) bool {
		return !slices.ContainsFunc(got, func(finding string) bool { return strings.Contains(finding, words) })
	}
	if len(got) != len(want) || slices.ContainsFunc(want, isMissing) {
		t.Errorf("got findings:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}
