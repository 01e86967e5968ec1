package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"regexp"
	"strings"
	"testing"
)

// serving starts serve and returns its first line. At the end of the test it must stop
// cleanly, whatever connections are open.
func serving(t *testing.T, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	out, in := io.Pipe()
	status := make(chan exitStatus)
	go func() {
		s := run(ctx, append([]string{"uusfuzz", "serve"}, args...), nil, in, io.Discard)
		_ = in.Close()
		status <- s
	}()
	t.Cleanup(func() {
		if cancel(); <-status != exitClean {
			t.Error("serve did not stop cleanly")
		}
	})
	line, _ := bufio.NewReader(out).ReadString('\n')
	return line
}

// listening starts serve on a free port and returns its address.
func listening(t *testing.T, args ...string) string {
	t.Helper()
	line := serving(t, args...)
	address, ok := strings.CutPrefix(strings.TrimSpace(line), "Listening on ")
	if !ok || !strings.HasPrefix(address, "127.0.0.1:") {
		t.Fatalf("serve said %q, want a loopback address", line)
	}
	return address
}

// talk connects and sends text. It returns the answer up to the line last, or to its end.
func talk(t *testing.T, address, text, last string) (answer string) {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	if _, err := io.WriteString(conn, text); err != nil {
		t.Fatal(err)
	}
	for lines := bufio.NewScanner(conn); lines.Scan() && lines.Text() != last; {
		answer += lines.Text() + "\n"
	}
	return answer
}

func TestCheckOverTCP(t *testing.T) {
	for role, name := range map[string]string{"network": "built-in exchange", "user": "built-in terminal"} {
		address := listening(t, "--listen", ":0", "--role", role)
		uusfuzz(t, "", "check", "--target", "tcp:"+address, "--seed", "1", "--runs", "70", "--jobs", "2").want(t, exitClean, name, "0 findings in 70")
	}
}

func TestListenBounds(t *testing.T) {
	setups := func(n int) (lines string) {
		for call := range n {
			lines += fmt.Sprintf("A 0802%04x05a104038090a3\n", call+1)
		}
		return lines
	}
	address := listening(t, "--listen", "0", "--max-calls", "2")
	terminal := listening(t, "--listen", "0", "--max-calls", "1", "--role", "user")
	single := listening(t, "--listen", "0", "--max-connections", "1")
	talk(t, single, "hello 1\n", ".")
	for _, tt := range []struct{ address, text, want string }{
		{address, setups(3), `(?s)(B 08.*){2}error line 3, .*no more calls at once than 2\n$`},
		{address, setups(2) + "reset q957\n" + setups(2) + "bye\n", `(?s)(B 08.*){4}error line 6, "bye"`},
		{address, strings.Repeat("0", 70_000), `^error a line is longer than 65536`},
		{terminal, "ask call 1\nask call 2\n", `error line 2, .*no more calls`},
		{single, "hello 1\n", `^error .*no more connections than 1\n$`},
	} {
		if got := talk(t, tt.address, tt.text, ""); !regexp.MustCompile(tt.want).MatchString(got) {
			t.Errorf("%.40q drew %q, want %s", tt.text, got, tt.want)
		}
	}
	uusfuzz(t, "", "check", "--target", "tcp:"+single).want(t, exitError, "no more connections than 1", "closed the connection")
}

func TestBadFlagsOfServeAndRealTime(t *testing.T) {
	for args, said := range map[string]string{
		"serve --listen 70000":               "from 0 to 65535",
		"serve --listen localhost":           "PORT or HOST:PORT",
		"serve --max-calls 5":                "need --listen",
		"serve --listen 0 --max-calls 0":     "at least 1",
		"serve --latency -1s":                "--latency",
		"check --settle 0":                   "--settle must be",
		"replay --tolerance -1s nothing.uus": "--tolerance must be",
	} {
		uusfuzz(t, "", strings.Fields(args)...).want(t, exitError, said)
	}
}

func TestReplayCommandKeepsRealTime(t *testing.T) {
	o := uusfuzz(t, "", "check", "--target", adapter("deaf"), "--settle", "2ms", "--seed", "1", "--runs", "2", "--out", t.TempDir())
	o.want(t, exitFindings, "--realtime --settle 2ms --tolerance 1s")
	words, err := splitCommand(regexp.MustCompile(`uusfuzz replay .*`).FindString(o.stdout))
	if err != nil {
		t.Fatal(err)
	}
	uusfuzz(t, "", words[1:]...).want(t, exitFindings)
}

func TestVersionAndCompletion(t *testing.T) {
	uusfuzz(t, "", "--version").want(t, exitClean, "uusfuzz version ", " (go1.")
	uusfuzz(t, "", "completion", "zsh").want(t, exitClean, "#compdef uusfuzz")
	for args, want := range map[string]string{
		"check --profile phs": "phs-air\nphs-cs\n:4\n",
		"replay --target t":   "tcp:\n:6\n",
		"serve --role u":      "user\n:4\n",
		"check --set unsub":   "unsubscribed=\n:6\n",
	} {
		if o := uusfuzz(t, "", strings.Fields("__complete "+args)...); o.stdout != want {
			t.Errorf("%s completes to %q, want %q", args, o.stdout, want)
		}
	}
}
