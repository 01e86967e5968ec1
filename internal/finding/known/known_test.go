package known_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/finding/known"
	"github.com/uusfuzz/uusfuzz/model"
)

const sample = `# Ours.
uusfuzz known faults 1

fault s1-discard-cause  # a comment
  reason No cause #43;
  reason see Zoë's ticket.
  profile gsm
  A SETUP data "#"

fault keeps-running flaky
  reason Under load.
fault flow-ready
  reason All of it.
`

// entries returns one line for each entry of the text.
func entries(t *testing.T, text string) (*known.File, string) {
	t.Helper()
	f, err := known.Parse(strings.NewReader(text))
	if err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	var b strings.Builder
	for _, k := range f.Faults {
		fmt.Fprintf(&b, "%s|%t|%s|", k.Rule, k.Flaky, k.Reason)
		if k.Scenario != nil {
			fmt.Fprint(&b, k.Scenario.Profile.Name, " ", &k.Scenario.Steps[0])
		}
		b.WriteString("\n")
	}
	return f, b.String()
}

func TestAFileIsReadAndAddedToHoweverItWasSaved(t *testing.T) {
	const want = "s1-discard-cause|false|No cause #43; see Zoë's ticket.|gsm A SETUP data \"#\"\nkeeps-running|true|Under load.|\nflow-ready|false|All of it.|\n"
	const added = "s1-discard-cause|false|a b|gsm A SETUP data \"#\"\nflow-ready|true|a b|\n"
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(sample)
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"plain": sample, "mark": "\ufeff" + sample, "UTF-16": utf16, "CRLF": strings.ReplaceAll(sample, "\n", "\r\n"),
		"no last newline": strings.TrimSpace(sample), "pasted": strings.Replace(sample, "  profile", "uusfuzz scenario 1\nprofile", 1),
		"typed": strings.NewReplacer("fault ", "Fault:\t", "  reason ", "\u00a0REASON: ").Replace(sample),
	} {
		f, got := entries(t, text)
		if got != want {
			t.Fatalf("%s: got\n%s", name, got)
		}
		steady, flaky := &finding.Finding{Scenario: f.Faults[0].Scenario}, &finding.Finding{Scenario: f.Faults[0].Scenario, Flaky: true}
		steady.Rule.Name, flaky.Rule.Name = "s1-discard-cause", "flow-ready"
		longer := f.With([]*finding.Finding{steady, flaky}, "a\nb")
		if _, got := entries(t, string(longer)); got != want+added || !bytes.HasPrefix(longer, []byte("# Ours.")) {
			t.Errorf("%s: wrote\n%s", name, longer)
		}
	}
}

func TestAnErrorNamesItsLine(t *testing.T) {
	const head = "\nuusfuzz known faults 1\n"
	for text, want := range map[string]string{
		"uusfuzz scenario 1":                                    "line 1: not a list of known faults",
		"uusfuzz known faults 2":                                "line 1: expected format version 1",
		head + "reason why":                                     `line 3: expected "fault RULE"`,
		head + "fault flow-ready now\nreason why":               `line 3: expected "fault RULE"`,
		head + "fault flow-redy\nreason why":                    `line 3: there is no rule "flow-redy"`,
		head + "fault flow-ready\nreason\nA SETUP":              "line 3: this entry needs a line",
		head + "fault flow-ready\nreason why\n\nA SETPU":        "line 6: expected a message",
		head + "fault flow-ready flaky\nreason why\nA SETUP":    "line 3: a flaky fault has no repro",
		head + "fault flow-ready\nreason why\nprofile gsm\n# A": "line 3: a profile, role or settings need the steps",
	} {
		if _, err := known.Parse(strings.NewReader(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

//uusfuzz:job internal/known/FuzzParse
func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) {
		if file, err := known.Parse(strings.NewReader(text)); err == nil {
			if again, _ := entries(t, string(file.With(nil, ""))); len(again.Faults) != len(file.Faults) {
				t.Errorf("%d entries became %d", len(file.Faults), len(again.Faults))
			}
		}
	})
}

func TestAnEntryWithAHopAcceptsOnlyThatBox(t *testing.T) {
	const link = "Se0/0/0:15 to Se0/0/1:15"
	f, wide := entries(t, "uusfuzz known faults 1\nfault s1-setup-data\n HOP:  2001:db8::1  # the SBC\n reason Policy.\nfault flow-ready\n reason All.\n")
	f, _ = entries(t, string(f.WithEntries([]known.Entry{{&finding.KnownFault{Rule: "s1-connect-data", Reason: "Old."}, link, "dropped"}, {&finding.KnownFault{Rule: "s1-clearing-data", Reason: "Old."}, link, "cut"}})))
	if wide != "flow-ready|false|All.|\n" {
		t.Errorf("check would get:\n%s", wide)
	}
	for _, c := range []struct {
		rule model.RuleName
		hop  string
		want bool
	}{
		{"s1-setup-data", "2001:DB8::1", true}, {"s1-setup-data", "192.0.2.1, 2001:db8::1", true}, {"s1-setup-data", "2001:db8::10", false},
		{"s1-setup-data", "", false}, {"s1-connect-data", "2001:db8::1", false}, {"s1-connect-data", link, true}, {"flow-ready", link, true},
		{"s1-clearing-data", link, false},
	} {
		if got := slices.ContainsFunc(f.Entries(), func(e known.Entry) bool { return e.Accepts(c.rule, c.hop, "dropped") }); got != c.want {
			t.Errorf("%s at %q: accepted is %t", c.rule, c.hop, got)
		}
	}
	for _, lines := range []string{"hop", "hop # none", "hop a\nhop b", "hop a\nA SETUP", "harm cut", "hop a\nharm eaten", "hop a\nharm cut\nharm dropped"} {
		if _, err := known.Parse(strings.NewReader("uusfuzz known faults 1\nfault flow-ready\nreason x\n" + lines)); err == nil {
			t.Errorf("%q was taken", lines)
		}
	}
}
