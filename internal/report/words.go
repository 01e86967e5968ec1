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
