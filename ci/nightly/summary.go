package nightly

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

func (o *outcome) verdict() string {
	switch {
	case o.failed:
		return "FAILED"
	case o.err != nil:
		return "COULD NOT RUN"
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

func resultOf(ctx context.Context, outcomes []*outcome) result {
	switch {
	case slices.ContainsFunc(outcomes, func(o *outcome) bool { return o.failed }):
		return red
	case ctx.Err() != nil:
		return interrupted
	case slices.ContainsFunc(outcomes, func(o *outcome) bool { return o.err != nil }):
		return incomplete
	}
	return green
}

// summary returns the night's result in Markdown.
func (n *night) summary(r result, outcomes []*outcome) string {
	var b strings.Builder
	fmt.Fprintf(&b, "# Nightly run: %s\n\nBudget %v, seed %d, corpus %s.\n\n", r, n.Time, n.Seed, shown(n.Corpus))
	b.WriteString("| Job | Result | Time | Cases | Corpus kept | Dropped |\n|---|---|--:|--:|--:|--:|\n")
	for _, o := range outcomes {
		counts := " | "
		if o.kind == fuzzing {
			counts = fmt.Sprintf("%d | %d", o.kept, o.dropped)
		}
		fmt.Fprintf(&b, "| %s | %s | %v | %d | %s |\n", o.name(), o.verdict(), o.took.Round(time.Second), o.cases, counts)
	}
	printed := map[string]string{}
	for _, o := range outcomes {
		if o.failed || o.err != nil || o.note != "" {
			fmt.Fprintf(&b, "\n## %s\n%s", o.name(), n.details(o, printed))
		}
	}
	return b.String()
}

// details prints each repro once. printed holds the job under which each text stands.
func (n *night) details(o *outcome, printed map[string]string) string {
	var b strings.Builder
	if o.note != "" {
		b.WriteString("\n" + o.note + "\n")
	}
	if o.err != nil {
		b.WriteString(block(o.err.Error()))
	}
	if !o.failed {
		return b.String()
	}
	for _, path := range o.repros {
		text, _ := os.ReadFile(path) // The path is given whether or not it can be read.
		if first, seen := printed[string(text)]; seen {
			fmt.Fprintf(&b, "\n%s, as under %s.\n", filepath.Base(path), first)
			continue
		}
		printed[string(text)] = o.name()
		b.WriteString(block(string(text)) + block("bin/uusfuzz replay "+o.replayFlags+shown(path)))
	}
	if len(o.repros) == 0 {
		log, _ := os.ReadFile(n.logFile(o.job))
		b.WriteString(block(lastLines(string(log))))
		again := o.again
		if o.input != "" {
			again = fmt.Sprintf("mkdir -p %[1]s && cp %[2]s %[1]s/\n%[3]s", o.pkg+"/testdata/fuzz/"+o.function, shown(o.input), again)
		}
		b.WriteString("\nTo repeat it:\n" + block(again))
	}
	return b.String() + fmt.Sprintf("\nThe log is %s.\n", shown(n.logFile(o.job)))
}

func block(text string) string {
	return "\n    " + strings.ReplaceAll(strings.TrimSpace(text), "\n", "\n    ") + "\n"
}

func lastLines(text string) string {
	const most = 30
	lines := strings.Split(strings.TrimSpace(text), "\n")
	return strings.Join(lines[max(len(lines)-most, 0):], "\n")
}

// shown returns a path from the working folder, if it lies in there.
func shown(path string) string {
	here, _ := os.Getwd()
	if relative, err := filepath.Rel(here, path); err == nil && filepath.IsLocal(relative) {
		return relative
	}
	return path
}
