// Package known reads and adds to a file of known faults. docs/reference/files.md describes it.
package known

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

const (
	header, version = "uusfuzz known faults", "1"
	// scenarioHeader is that of the repros in this version of the file.
	scenarioHeader = "uusfuzz scenario 1"
	maxText        = 16 << 20
)

var newlines = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\x1a", "")

// A File is a list of known faults. The zero value is a new one.
type File struct {
	Faults []*finding.KnownFault
	// text is as the user wrote it, in UTF-8.
	text string
}

// Parse reads a file in UTF-8 or, after a byte-order mark, UTF-16. A fault in the text
// is a [*scenario.SyntaxError].
func Parse(r io.Reader) (*File, error) {
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(r, utf.BOMOverride(transform.Nop)), maxText+1))
	if err != nil {
		return nil, err
	} else if len(text) > maxText {
		return nil, fmt.Errorf("more than %d MiB is too long for a list of known faults", maxText>>20)
	}
	f := &File{text: string(text)}
	lines := strings.Split(newlines.Replace(f.text), "\n")
	at := slices.IndexFunc(lines, func(line string) bool { return len(wordsOf(line)) > 0 })
	if at < 0 {
		return f, nil
	}
	if got := strings.Join(wordsOf(lines[at]), " "); !strings.HasPrefix(got, header) {
		return nil, syntax(at, "not a list of known faults: the first line must be %q", header+" "+version)
	} else if got != header+" "+version {
		return nil, syntax(at, "expected format version %s (a later one needs a later uusfuzz)", version)
	}
	steps := 0
	for at++; at < len(lines); {
		end := at + 1
		if len(wordsOf(lines[at])) > 0 {
			for end < len(lines) && firstWord(lines[end]) != "fault" {
				end++
			}
			fault, err := parseEntry(lines[at:end], at)
			if err != nil {
				return nil, err
			}
			if f.Faults = append(f.Faults, fault); fault.Scenario != nil {
				steps += len(fault.Scenario.Steps)
			}
			if steps > scenario.MaxSteps {
				return nil, syntax(at, "the repros have more than %d steps in all", scenario.MaxSteps)
			}
		}
		at = end
	}
	return f, nil
}

// isBlank includes the invisible characters that come with pasted text.
func isBlank(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

func isSeparator(r rune) bool { return isBlank(r) || r == ':' }

// wordsOf returns the words before any comment, in lower case.
func wordsOf(line string) []string {
	line, _, _ = strings.Cut(line, "#")
	return strings.FieldsFunc(strings.ToLower(line), isSeparator)
}

func firstWord(line string) string { return append(wordsOf(line), "")[0] }

func syntax(index int, format string, args ...any) error {
	return &scenario.SyntaxError{Line: index + 1, Reason: fmt.Sprintf(format, args...)}
}

// parseEntry reads the lines of one entry, the first of which has the index at.
func parseEntry(lines []string, at int) (*finding.KnownFault, error) {
	words := wordsOf(lines[0])
	if words[0] != "fault" || len(words) != 2 && (len(words) != 3 || words[2] != "flaky") {
		return nil, syntax(at, `expected "fault RULE" or "fault RULE flaky"`)
	}
	k := &finding.KnownFault{Rule: model.RuleName(words[1]), Flaky: len(words) == 3}
	if !isRule(k.Rule) {
		return nil, syntax(at, "there is no rule %q; uusfuzz rules lists them", k.Rule)
	}
	// The repro keeps its lines in place, so that an error in it has the right number.
	repro := slices.Concat([]string{scenarioHeader}, lines[1:])
	for i, line := range repro {
		if firstWord(line) == "reason" {
			// The whole line counts, since a reason may well name cause #43.
			said := strings.TrimLeftFunc(strings.TrimLeftFunc(line, isSeparator)[len("reason"):], isSeparator)
			k.Reason, repro[i] = strings.TrimFunc(k.Reason+" "+said, isBlank), ""
		} else if i > 0 && strings.Join(wordsOf(line), " ") == scenarioHeader {
			repro[i] = "" // A whole scenario file was pasted in.
		}
	}
	s, err := scenario.Parse(strings.NewReader(strings.Join(repro, "\n")))
	if inRepro, ok := errors.AsType[*scenario.SyntaxError](err); ok {
		return nil, syntax(at+inRepro.Line-1, "%s", inRepro.Reason)
	} else if err != nil {
		return nil, err
	}
	switch {
	case k.Reason == "":
		return nil, syntax(at, `this entry needs a line "reason TEXT" that says why it is accepted`)
	case len(s.Steps) > 0 && k.Flaky:
		return nil, syntax(at, "a flaky fault has no repro: remove the steps or the word flaky")
	case len(s.Steps) > 0:
		k.Scenario = s
	case slices.ContainsFunc(repro[1:], func(line string) bool { return firstWord(line) != "" }):
		return nil, syntax(at, "a profile, role or settings need the steps of a repro after them")
	}
	return k, nil
}

func isRule(name model.RuleName) bool {
	return name == hop.ReferralRule.Name || slices.ContainsFunc(profile.All(), func(p *profile.Profile) bool {
		rules := slices.Concat(model.RulesFor(p, codec.Network), model.RulesFor(p, codec.User))
		return slices.ContainsFunc(rules, func(r model.Rule) bool { return r.Name == name })
	})
}

// With returns the text of the file, and after it the entries that accept the findings.
func (f *File) With(findings []*finding.Finding, reason string) []byte {
	var b strings.Builder
	if f.text != "" && !strings.HasSuffix(f.text, "\n") {
		b.WriteString("\n")
	}
	if !slices.ContainsFunc(strings.Split(newlines.Replace(f.text), "\n"), func(line string) bool { return firstWord(line) != "" }) {
		b.WriteString(header + " " + version + "\n")
	}
	var parts []*finding.Finding
	for _, found := range findings {
		parts = append(parts, finding.Parts(found)...)
	}
	for _, found := range parts {
		flaky, repro := "", strings.Split(found.Scenario.String(), "\n")
		if found.Flaky {
			flaky, repro = " flaky", nil
		}
		fmt.Fprintf(&b, "\nfault %s%s  # %s\n  reason %s\n", found.Rule.Name, flaky, found.Symptom, strings.Join(strings.Fields(reason), " "))
		for _, line := range repro {
			if firstWord(line) != "" && line != scenarioHeader && line != "profile "+string(profile.Q957.Name) {
				b.WriteString("  " + line + "\n")
			}
		}
	}
	if strings.Contains(f.text, "\r\n") {
		return []byte(f.text + strings.ReplaceAll(b.String(), "\n", "\r\n"))
	}
	return []byte(f.text + b.String())
}
