package fuzz

import (
	"os/exec"
	"strings"
	"testing"
)

// Users store these inputs, so each must keep its meaning.
func TestAStoredExchangeInputKeepsItsMeaning(t *testing.T) {
	const input = "\x01\x00\x00\xfd\x08\x02" + "\xfe\xff\x4a" + "\xfe\xff\x00\x08\xfe\x01" + "\xfe\xff\x05\xff"
	want := mustParse("settings terminals=2\n" + `A SETUP data "a"
B CONNECT
A CONNECT ACKNOWLEDGE
A FACILITY request 3 preferred
A raw 08fe01
B2 raw ff
` + probe)
	if got := Exchange.Scenario([]byte(input)); got.String() != want.String() {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestEachTargetHasSeedsAndTakesAnEmptyInput(t *testing.T) {
	for _, target := range All() {
		if err := target.Check(nil); err != nil || len(target.Seeds()) < 20 {
			t.Errorf("%s has %d seeds, and on no input: %v", target.Name, len(target.Seeds()), err)
		}
	}
}

func TestTheProgramLinksNoTestingLibrary(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", "../cmd/uusfuzz").Output()
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range strings.Fields(string(out)) {
		if path == "testing" || strings.Contains(path, "/rapid") || strings.Contains(path, "/gopter") || strings.Contains(path, "/go-fuzz") {
			t.Errorf("uusfuzz links %s", path)
		}
	}
}
