package nightly

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/report"
)

var summaryKind = report.Kind{Name: "nightly", Opening: regexp.MustCompile(`\A# Nightly run: `)}

func (o *outcome) verdict() string {
	switch {
	case o.Failed:
		return "FAILED"
	case o.err != nil:
		return "COULD NOT RUN"
	case o.stopped:
		return "interrupted"
	case o.skipped:
		return "skipped"
	default:
		return "passed"
	}
}

// A result is that of a whole night.
type result string

const (
	green       result = "green"
	red         result = "red"
	interrupted result = "interrupted"
	incomplete  result = "incomplete"
)

func resultOf(ctx context.Context, outcomes []*outcome, err error) result {
	some := func(is func(*outcome) bool) bool { return slices.ContainsFunc(outcomes, is) }
	couldNotRun, ranAny := some(func(o *outcome) bool { return o.err != nil }), some(func(o *outcome) bool { return !o.skipped })
	switch {
	case some(func(o *outcome) bool { return o.Failed }):
		return red
	case ctx.Err() != nil:
		return interrupted
	case err != nil, couldNotRun, !ranAny:
		return incomplete
	}
	return green
}

// summary returns the night's result in Markdown.
func (n *night) summary(r result, outcomes []*outcome, err error) string {
	var b strings.Builder
	fmt.Fprintf(&b, "# Nightly run: %s\n\nBudget %v, seed %d, corpus %s.\n", r, n.Time, n.Seed, shown(n.Corpus))
	if err != nil && r != interrupted {
		b.WriteString(block(err.Error()))
	}
	if len(outcomes) > 0 {
		b.WriteString("\n| Job | Result | Time | Cases | Corpus kept | Dropped |\n|---|---|--:|--:|--:|--:|\n")
	}
	for _, o := range outcomes {
		counts := " | "
		if o.kind != rounds {
			counts = fmt.Sprintf("%d | %d", o.Kept, o.Dropped)
		}
		fmt.Fprintf(&b, "| %s | %s | %v | %d | %s |\n", o.name, o.verdict(), o.took.Round(time.Second), o.Cases, counts)
	}
	printed := map[string]string{}
	for _, o := range outcomes {
		if details := n.details(o, printed); details != "" {
			fmt.Fprintf(&b, "\n## %s\n%s\nThe log is %s.\n", o.name, details, shown(n.logFile(o.job)))
		}
	}
	return b.String()
}

// details prints each repro once. printed holds the job under which each text stands.
func (n *night) details(o *outcome, printed map[string]string) string {
	var b strings.Builder
	for _, r := range o.Repros {
		text, _ := os.ReadFile(r.Path) // The path is given whether or not it can be read.
		if first, seen := printed[string(text)]; seen {
			fmt.Fprintf(&b, "\n%s, as under %s.\n", filepath.Base(r.Path), first)
		} else {
			printed[string(text)] = o.name
			if b.WriteString(block(string(text))); r.Cause != "" {
				b.WriteString("\nCause:\n" + block(r.Cause))
			}
		}
		if r.Command == "" {
			fmt.Fprintf(&b, "\n%s does not always fail when it is played alone.\n", shown(r.Path))
		} else {
			b.WriteString("\nTo repeat it:\n" + block(r.Command))
		}
	}
	if f := o.failure; f != nil {
		b.WriteString(block(excerpt(n.asTold(o.job, f.output))) + "\nTo repeat it:\n" + block(n.repeatCommand(o.job, f)))
	}
	for _, note := range o.Notes {
		b.WriteString("\nNote:\n" + block(note))
	}
	if o.err != nil {
		b.WriteString("\nError:\n" + block(o.err.Error()))
	}
	return b.String()
}

// block returns text as code, in which nothing is markup.
func block(text string) string {
	return "\n    " + strings.ReplaceAll(report.PrintableLines(strings.TrimSpace(text)), "\n", "\n    ") + "\n"
}

var (
	// crash starts what the runtime, or package testing, says of a panic.
	crash = regexp.MustCompile(`(?m)^( *testing\.go:\d+: )?(panic|fatal error): `)
	// chatter matches the lines that say nothing of a failure, and the fuzzer's advice, which is
	// for a file that the night has moved.
	chatter = regexp.MustCompile(`(?m)^(=== (RUN|PAUSE|CONT|NAME) .*|fuzz: .*| *--- PASS: .*| *` + inputWritten + `.*\n *To re-run:\n.*)\n`)
)

// excerpt returns the start of a crash in a test's output, or else its end.
func excerpt(output string) string {
	const most, more = 30, "(The log has more.)"
	output = chatter.ReplaceAllString(output, "")
	at := crash.FindStringIndex(output)
	if at != nil {
		output = output[at[0]:]
	}
	switch lines := strings.Split(strings.TrimSpace(output), "\n"); {
	case len(lines) <= most:
		return output
	case at != nil:
		return strings.Join(lines[:most], "\n") + "\n" + more
	default:
		return more + "\n" + strings.Join(lines[len(lines)-most:], "\n")
	}
}

func shown(path string) string { return report.Printable(fromHere(path)) }
