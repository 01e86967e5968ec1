package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/report/verdict"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

func TestSuitePassesTheExchange(t *testing.T) {
	junit := filepath.Join(t.TempDir(), "suite.xml")
	uusfuzz(t, "", "suite", "--profile", "gsm", "--junit", junit).want(t, exitClean, "GSM 04.87 4.3.4 ", "0 failed, 0 not reached, 0 not applicable")
	if text, err := os.ReadFile(junit); err != nil || !strings.Contains(string(text), `name="flow-ready" classname="uusfuzz.suite"`) {
		t.Errorf("JUnit: %s, %v", text, err)
	}
}

func TestSuiteRefuses(t *testing.T) {
	uusfuzz(t, "", "suite", "--target", "builtin:user").want(t, exitError, "is a terminal")
	uusfuzz(t, "", "suite", "--full", "--realtime").want(t, exitError, "leave out --full")
	uusfuzz(t, "", "suite", "--burst", "3").want(t, exitError, "no --burst below 16")
}

func TestSuiteGivesARepro(t *testing.T) {
	o := uusfuzz(t, "", "suite", "--target", adapter("forgets"), "--out", t.TempDir(), "--json")
	o.want(t, exitFindings)
	var got struct {
		Clauses  []verdict.Clause
		Findings []struct{ File string }
	}
	if err := json.Unmarshal([]byte(o.stdout), &got); err != nil || len(got.Findings) != 1 {
		t.Fatalf("%v in %s", err, o.stdout)
	}
	for _, c := range got.Clauses {
		if failed := c.Verdict == verdict.Failed; failed != (c.Clause == "Q.957 1.5.2.3.4") {
			t.Errorf("%+v", c)
		}
		for _, r := range c.Rules {
			if r.Name == "info-more-data" && !slices.Equal(r.Files, []string{got.Findings[0].File}) {
				t.Errorf("%+v", r)
			}
		}
	}
	uusfuzz(t, "", "replay", "--target", adapter("forgets"), got.Findings[0].File).want(t, exitFindings, "info-more-data")
}

func TestCheckPlaysTheSuiteFirst(t *testing.T) {
	uusfuzz(t, "", "check", "--seed", "1", "--runs", "1").want(t, exitClean, fmt.Sprintf("Exercised %d of", len(model.Rules(profile.Q957))), "Short suite: ", "in 1 sequence")
	uusfuzz(t, "", "check", "--runs", "1", "--no-suite", "--json").want(t, exitClean, `"suite":0`)
}
