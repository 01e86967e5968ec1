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
	if got := exchangeScenario([]byte(input)); got.String() != want.String() {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestEachTargetHasSeedsAndTakesAnEmptyInput(t *testing.T) {
	for _, target := range Targets() {
		if err := Check(target, nil); err != nil || len(Seeds(target)) < 20 {
			t.Errorf("%s has %d seeds, and on no input: %v", target, len(Seeds(target)), err)
		}
	}
}

func TestAnUnknownTargetDoesNotPass(t *testing.T) {
	if err := Check("FuzzNothing", nil); err == nil {
		t.Error("it passed")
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
