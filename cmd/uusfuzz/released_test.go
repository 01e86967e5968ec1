package main

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/lab/released"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// Nothing under stored may be edited: release 8c9c14e wrote it, as it did for its users.
const stored = "testdata/released/8c9c14e"

func TestTheReleasedFlagsAreKept(t *testing.T) {
	var lines []string
	for _, cmd := range rootCommand("uusfuzz").Commands() {
		lines = append(lines, cmd.Name())
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			lines = append(lines, fmt.Sprintf("%s --%s %s, short %q, default %q", cmd.Name(), f.Name, f.Value.Type(), f.Shorthand, f.DefValue))
		})
	}
	released.Keeps(t, "testdata/released/flags.txt", lines)
}

func TestTheReleasedRuleNamesAreKept(t *testing.T) {
	var lines []string
	for _, p := range profile.All() {
		for _, side := range []codec.Side{codec.Network, codec.User} {
			for _, r := range model.RulesFor(p, side) {
				lines = append(lines, fmt.Sprint(p.Name, " ", side, " ", r.Name))
			}
		}
	}
	released.Keeps(t, "testdata/released/rules.txt", lines)
}

func TestStoredScenariosMeanWhatTheyMeant(t *testing.T) {
	// Each entry is a byte form in hex, and then its scenario as text.
	for entry := range strings.SplitSeq(strings.TrimSpace(contentsOf(t, stored+"/scenarios.txt")), "\n\n\n") {
		digits, text, _ := strings.Cut(entry+"\n", "\n")
		form, err := hex.DecodeString(digits)
		if err != nil {
			t.Fatal(err)
		}
		s, err := scenario.Parse(strings.NewReader(text))
		if err != nil {
			t.Fatalf("%v in:\n%s", err, text)
		}
		for from, got := range map[string]string{"text": s.String(), "byte form": corpus.Decode(form).String()} {
			if got != text {
				t.Errorf("the %s of\n%s\nnow reads as\n%s", from, text, got)
			}
		}
	}
}

func TestAStoredCorpusOpensWhole(t *testing.T) {
	const dir = stored + "/corpus"
	uusfuzz(t, "", "check", "--corpus", dir, "--runs", "1", "--no-suite", "--json").want(t, exitClean, `"corpus":{"replayed":1,"skipped":0}`)
	for name, want := range map[corpus.Target]int{corpus.Message: 5, corpus.Sequence: 1} {
		if inputs, err := corpus.Dir(dir).Inputs(name); err != nil || len(inputs) < want {
			t.Errorf("%s has %d seeds, not %d: %v", name, len(inputs), want, err)
		}
	}
}

func TestStoredKnownFaultsAcceptTheirFaultsAndNoOther(t *testing.T) {
	check := func(kind string) outcome {
		return uusfuzz(t, "", "check", "--target", adapter(kind), "--known", stored+"/known-faults.txt", "--seed", "2", "--runs", "300", "--out", t.TempDir(), "--json")
	}
	check("forgets").want(t, exitClean, `"findings":[]`, `"rule":"info-more-data"`)
	check("crashes").want(t, exitFindings, `"rule":"keeps-running"`)
}

// The recorded output may change, but only on purpose.
func TestRecordedOutput(t *testing.T) {
	commands := map[string][]string{
		"audit":      {"audit", sampleTrace},
		"audit-json": {"audit", "--json", "--list", sampleTrace},
		"audit-logs": {"audit", "--list", "../../internal/trace/testdata/cisco.log", "../../internal/trace/testdata/libpri-intense.log", "../../corpus/libpri-calls.txt"},
		"suite":      {"suite", "--profile", "phs-cs"},
	}
	check := []string{"check", "--json", "--seed", "1", "--jobs", "1", "--runs", "200", "--out", t.TempDir()}
	for _, p := range profileNames() {
		commands["rules-"+p] = []string{"rules", "--profile", p}
		commands["check-"+p] = append(check, "--profile", p)
	}
	commands["check-terminal"] = append(check, "--target", "builtin:user")
	commands["check-forgets"] = append(check, "--target", adapter("forgets"))
	for name, args := range commands {
		t.Run(name, func(t *testing.T) {
			o := uusfuzz(t, "", args...)
			var indented bytes.Buffer
			if json.Indent(&indented, []byte(o.stdout), "", " ") == nil {
				o.stdout = indented.String()
			}
			text := strings.ReplaceAll(o.stdout, check[len(check)-1]+string(os.PathSeparator), "")
			text = regexp.MustCompile(`steps, [\d.ms]+\)`).ReplaceAllString(text, "steps, 0s)")
			released.Matches(t, filepath.Join("testdata", "recorded", name+".txt"), fmt.Sprintf("%s%sexit status %d\n", text, o.stderr, o.status))
		})
	}
}
