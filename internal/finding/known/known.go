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
	// Faults hold wherever they are found, and AtHops only at one box.
	Faults []*finding.KnownFault
	AtHops []Entry
	// text is as the user wrote it, in UTF-8.
	text string
}

// An Entry is a known fault, at one box if it has a Hop. That may be limited to one kind of Harm.
type Entry struct {
	*finding.KnownFault
	Hop  string
	Harm Harm
}

// Entries returns them all, those of one box first.
func (f *File) Entries() []Entry {
	entries := slices.Clone(f.AtHops)
	for _, k := range f.Faults {
		entries = append(entries, Entry{KnownFault: k})
	}
	return entries
}

// Accepts reports whether e accepts a fault that was seen in a trace, where no repro can be played.
func (e Entry) Accepts(rule model.RuleName, hop string, harm Harm) bool {
	isThere := e.Hop == "" || strings.EqualFold(e.Hop, hop) || slices.Contains(strings.Split(hop, ", "), e.Hop)
	return e.Rule == rule && isThere && (e.Harm == "" || e.Harm == harm) && e.Scenario == nil && !e.Flaky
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
			if fault.Hop != "" {
				f.AtHops = append(f.AtHops, *fault)
			} else if f.Faults = append(f.Faults, fault.KnownFault); fault.Scenario != nil {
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

// valueOf returns what follows the first word of a line, and a colon if that has one.
func valueOf(line, word string) string {
	return strings.TrimFunc(strings.TrimPrefix(strings.TrimLeftFunc(line, isSeparator)[len(word):], ":"), isBlank)
}

func syntax(index int, format string, args ...any) error {
	return &scenario.SyntaxError{Line: index + 1, Reason: fmt.Sprintf(format, args...)}
}

// parseEntry reads the lines of one entry, the first of which has the index at.
func parseEntry(lines []string, at int) (*Entry, error) {
	words := wordsOf(lines[0])
	if words[0] != "fault" || len(words) != 2 && (len(words) != 3 || words[2] != "flaky") {
		return nil, syntax(at, `expected "fault RULE" or "fault RULE flaky"`)
	}
	k := &Entry{KnownFault: &finding.KnownFault{Rule: model.RuleName(words[1]), Flaky: len(words) == 3}}
	if !isRule(k.Rule) {
		return nil, syntax(at, "there is no rule %q; uusfuzz rules lists them", k.Rule)
	}
	// The repro keeps its lines in place, so that an error in it has the right number.
	repro := slices.Concat([]string{scenarioHeader}, lines[1:])
	for i, line := range repro {
		switch word := firstWord(line); {
		case word == "reason":
			// The whole line counts, since a reason may well name cause #43.
			k.Reason, repro[i] = strings.TrimFunc(k.Reason+" "+strings.TrimLeftFunc(valueOf(line, "reason"), isSeparator), isBlank), ""
		case word == "hop":
			name, _, _ := strings.Cut(strings.Join(strings.FieldsFunc(valueOf(line, "hop"), isBlank), " "), " #")
			if name == "" || name[0] == '#' || k.Hop != "" {
				return nil, syntax(at+i, `an entry may have one line "hop NAME", with the box as audit names it`)
			}
			k.Hop, repro[i] = name, ""
		case word == "harm":
			harm := Harm(strings.Join(wordsOf(line)[1:], " "))
			if k.Harm != "" || !slices.Contains(harms(), harm) {
				return nil, syntax(at+i, `an entry may have one line "harm WORD", with one of %v`, harms())
			}
			k.Harm, repro[i] = harm, ""
		case i > 0 && strings.Join(wordsOf(line), " ") == scenarioHeader:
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
	case k.Harm != "" && k.Hop == "":
		return nil, syntax(at, `an entry with a line "harm" needs a line "hop"`)
	case k.Hop != "" && (len(s.Steps) > 0 || k.Flaky):
		return nil, syntax(at, "a fault at a hop has no repro, and is not flaky")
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
	var parts []*finding.Finding
	for _, found := range findings {
		parts = append(parts, finding.Parts(found)...)
	}
	for _, found := range parts {
		flaky, repro := "", strings.Split(found.Scenario.String(), "\n")
		if found.Flaky {
			flaky, repro = " flaky", nil
		}
		fmt.Fprintf(&b, "\nfault %s%s  # %s\n%s", found.Rule.Name, flaky, found.Symptom, reasonLine(reason))
		for _, line := range repro {
			if firstWord(line) != "" && line != scenarioHeader && line != "profile "+string(profile.Q957.Name) {
				b.WriteString("  " + line + "\n")
			}
		}
	}
	return f.followedBy(b.String())
}

// WithEntries returns the text of the file, and after it entries that have no repro.
func (f *File) WithEntries(entries []Entry) []byte {
	var b strings.Builder
	for _, e := range entries {
		if fmt.Fprintf(&b, "\nfault %s\n", e.Rule); e.Hop != "" {
			fmt.Fprintf(&b, "  hop %s\n", e.Hop)
		}
		if e.Harm != "" {
			fmt.Fprintf(&b, "  harm %s\n", e.Harm)
		}
		b.WriteString(reasonLine(e.Reason))
	}
	return f.followedBy(b.String())
}

func reasonLine(reason string) string {
	return "  reason " + strings.Join(strings.Fields(reason), " ") + "\n"
}

func (f *File) followedBy(added string) []byte {
	if !slices.ContainsFunc(strings.Split(newlines.Replace(f.text), "\n"), func(line string) bool { return firstWord(line) != "" }) {
		added = header + " " + version + "\n" + added
	}
	if f.text != "" && !strings.HasSuffix(f.text, "\n") {
		added = "\n" + added
	}
	if strings.Contains(f.text, "\r\n") {
		added = strings.ReplaceAll(added, "\n", "\r\n")
	}
	return []byte(f.text + added)
}
