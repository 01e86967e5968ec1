package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestFailOnPassesLesserFindings(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, command := range [][]string{
		{"check", "--runs", "1", "--target", adapter("forgets")}, {"suite", "--target", adapter("forgets")}, {"audit", "-"},
	} {
		const lost = "A user: 080200010504038090a37e020461\nB network: 080200010504038090a37e020461\n" +
			"B user: 08028001077e020462\nA network: 0802800107\n"
		uusfuzz(t, lost, append(command, "--fail-on", "major", "--json")...).want(t, exitFindings, `"severity":"major"`)
		uusfuzz(t, lost, append(command, "--fail-on", "critical", "--junit", "j.xml")...).want(t, exitClean, "severity major")
		if junit := contentsOf(t, "j.xml"); !strings.Contains(junit, `failures="0"`) || !strings.Contains(junit, "major, below --fail-on") {
			t.Errorf("%s:\n%s", command[0], junit)
		}
		uusfuzz(t, lost, append(command, "--fail-on", "grave")...).want(t, exitError, "minor, major or critical")
	}
}

func TestARunWithNoVerdictSaysSoEverywhere(t *testing.T) {
	t.Chdir(t.TempDir())
	args := []string{"check", "--runs", "1", "--shard", "2/2", "--junit", "j.xml", "--html", "r.html"}
	o := uusfuzz(t, "", args...)
	o.want(t, exitError, "no sequence was played")
	for text, want := range map[string]string{
		o.stdout: "\nNo verdict: ", contentsOf(t, "j.xml"): `<error message="user data was not put to the test`,
		contentsOf(t, "r.html"): `"warn">No verdict`, uusfuzz(t, "", append(args, "--json")...).stdout: `"complete":false`,
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%s", want, text)
		}
	}
}

func TestAReplayThatDoesNotGetToItsLastStepIsUndecided(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s.uus")
	for steps, want := range map[string]string{"": "it has no steps", "A SETUP\nB call 2 CONNECT data \"a\"": "its last step was skipped"} {
		if err := os.WriteFile(path, []byte("uusfuzz scenario 1\n"+steps), 0o600); err != nil {
			t.Fatal(err)
		}
		uusfuzz(t, "", "replay", path).want(t, exitError, "is undecided: "+want)
	}
}

func TestACrashIsShownByItsCause(t *testing.T) {
	t.Chdir(t.TempDir())
	args := []string{"check", "--runs", "1", "--target", adapter("panics"), "--out=-found", "--junit", "j.xml"}
	o := uusfuzz(t, "", args...)
	o.want(t, exitFindings, "cause    panic: out of buffers, in uusfuzz.faulty.Send adapter_test.go:", "1 finding", " ./-found/keeps-running-")
	uusfuzz(t, "", append(args, "--json")...).want(t, exitFindings, `"severity":"critical"`, `"stack":["`)
	if junit := contentsOf(t, "j.xml"); !strings.Contains(junit, "): panic: out of buffers, in ") {
		t.Error(junit)
	}
}
