package report

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/model"
)

const lineWidth = 100

// Printable replaces what is not printable in one line of text by its escape.
func Printable(text string) string {
	var b strings.Builder
	for _, r := range text {
		if strconv.IsPrint(r) || r == '\t' {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return b.String()
}

// PrintableLines is [Printable] for text that may have several lines.
func PrintableLines(text string) string {
	lines := strings.Split(strings.TrimSuffix(text, "\n"), "\n")
	for i := range lines {
		lines[i] = Printable(lines[i])
	}
	return strings.Join(lines, "\n")
}

// Bullet returns an item of a list, wrapped. Each further sentence starts a line of it.
func Bullet(text string, further ...string) string {
	item := fill("  - ", text, " ")
	for _, sentence := range further {
		item += fill("    ", sentence, " ")
	}
	return item
}

// Paragraph returns text, wrapped.
func Paragraph(text string) string { return fill("", text, " ") }

// field returns one labelled paragraph.
func field(label, text string) string { return paragraph(fmt.Sprintf("  %-8s ", label), text) }

// fields returns a paragraph for each line, under one label.
func fields(label string, lines []string) (text string) {
	for _, line := range lines {
		text, label = text+field(label, line), ""
	}
	return text
}

// paragraph wraps text to the right of its lead.
func paragraph(lead, text string) string { return fill(lead, text, ", ") }

func fill(lead, text, bestBreak string) string {
	return lead + strings.Join(wrap(Printable(text), lineWidth-len(lead), bestBreak), "\n"+strings.Repeat(" ", len(lead))) + "\n"
}

// Indent moves lines to the right.
func Indent(text string) string {
	return "  " + strings.ReplaceAll(strings.TrimSuffix(text, "\n"), "\n", "\n  ") + "\n"
}

// openSize matches the end of a line that would part a size from its unit.
var openSize = regexp.MustCompile(`\S \(\d+$`)

// wrap breaks text at spaces into lines of at most width, unless a word is longer.
// It prefers the space that ends bestBreak.
func wrap(text string, width int, bestBreak string) []string {
	var lines []string
	for len(text) > width {
		at := strings.LastIndex(text[:width+1], bestBreak) + len(bestBreak) - 1
		if at <= 0 {
			at = strings.LastIndex(text[:width+1], " ")
		}
		if size := openSize.FindStringIndex(text[:max(at, 0)]); size != nil {
			at = size[0] + 1
		}
		if at <= 0 {
			break
		}
		lines, text = append(lines, text[:at]), text[at+1:]
	}
	return append(lines, text)
}

// Count returns a number and its noun.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// CountFindings calls the findings new if there are known faults beside them.
func CountFindings(n, known int) string {
	if known > 0 {
		return Count(n, "new finding")
	}
	return Count(n, "finding")
}

// RuleNames lists the rules with commas.
func RuleNames(rules []model.Rule) string {
	names := make([]string, len(rules))
	for i, r := range rules {
		names[i] = string(r.Name)
	}
	return strings.Join(names, ", ")
}

func orWorse(s finding.Severity) string {
	if s == finding.Critical {
		return s.String()
	}
	return s.String() + " or worse"
}

// Number returns a count with its thousands marked.
func Number(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", Number(n/1000), n%1000)
}

// Amount is [Count] with the thousands marked.
func Amount(n int, noun string) string {
	_, noun, _ = strings.Cut(Count(n, noun), " ")
	return Number(n) + " " + noun
}

// List joins one or more items as in a sentence.
func List(items []string) string {
	last := len(items) - 1
	if last == 0 {
		return items[0]
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}

// AreMany reports whether so many calls went unchecked that the last line must say so.
func AreMany(unchecked, calls int) bool {
	const fewPercent = 5 // The ends of any busy trace cut some calls, and a trunk is busy now and then.
	return unchecked*100 > calls*fewPercent
}
