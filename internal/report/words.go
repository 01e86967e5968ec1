package report

import (
	"strings"

	"github.com/uusfuzz/uusfuzz/model"
)

// Field returns one labelled paragraph of a finding.
func Field(label, text string) string { return field(label, text) }

// Bullet returns one item of a list.
func Bullet(text string) string {
	return "  - " + strings.Join(wrap(Printable(text), lineWidth-len("  - ")), "\n    ") + "\n"
}

// Headline names a fault in one line.
func Headline(v *model.Violation) string { return headline(v) }

// Count returns a number and its noun.
func Count(n int, noun string) string { return count(n, noun) }

// Brief returns the lines that tell of a fault in a repro's comment or in an error.
func Brief(v *model.Violation) []string {
	return []string{headline(v), "allowed: " + Printable(v.Allowed), "came: " + Printable(v.Came)}
}
