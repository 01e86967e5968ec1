package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestRulesListsEitherSideOrBoth(t *testing.T) {
	network, user := uusfuzz(t, "", "rules", "--role", "network"), uusfuzz(t, "", "rules", "--role", "user")
	user.want(t, exitClean, "user-data-sent", "user-size-limit")
	if both := uusfuzz(t, "", "rules"); both.stdout != network.stdout+user.stdout || strings.Contains(network.stdout, "user-data-sent") {
		t.Errorf("got:\n%s", both.stdout)
	}
	uusfuzz(t, "", "rules", "--role", "phone").want(t, exitError, "network or user")
}

func TestTheTerminalIsServedCheckedAndReplayed(t *testing.T) {
	uusfuzz(t, "hello 1\nask call 1 data=046869\nask send 1 data=046869\n", "serve", "--role", "user").
		want(t, exitClean, "role user\n", "7e03046869\n.\ntell refused")
	uusfuzz(t, "ask call 1\n", "serve").want(t, exitError, "role user")
	uusfuzz(t, "", "check", "--target", "builtin:user", "--profile", "gsm", "--runs", "200", "--out", t.TempDir()).
		want(t, exitClean, "built-in terminal", "0 findings")

	page, err := os.ReadFile("../../docs/check-a-terminal.md")
	if err != nil {
		t.Fatal(err)
	}
	_, example, _ := strings.Cut(string(page), "```text\n")
	example, _, _ = strings.Cut(example, "```")
	path := filepath.Join(t.TempDir(), "example.uus")
	if err := os.WriteFile(path, []byte(example), 0o600); err != nil {
		t.Fatal(err)
	}
	uusfuzz(t, "", "replay", "--target", "builtin:user", path).want(t, exitClean, "application", "received")
}
