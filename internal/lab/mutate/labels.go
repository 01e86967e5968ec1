package main

import (
	_ "embed"
	"fmt"
	"slices"
	"strings"
)

//go:embed survivors.txt
var survivorsText string

// A label is a reading of why a mutant survives. It changes no verdict.
type label string

const (
	// legal changes only what the standards leave open.
	legal label = "legal"
	// basic changes what the model leaves alone: basic call control, and malformed input.
	basic label = "basic"
	// unseen changes nothing that the exchange sends, such as a name or the text of an error.
	unseen label = "unseen"
	// gap is a real fault that the harness misses.
	gap label = "gap"
)

// parseLabels reads groups: a line "label: reason", and then indented names of mutants.
func parseLabels(text string) (map[string]label, error) {
	labels, number := map[string]label{}, 0
	var current label
	for line := range strings.Lines(text) {
		number++
		switch name := strings.TrimSpace(line); {
		case name == "" || name[0] == '#':
		case line[0] != '\t' && line[0] != ' ':
			word, reason, _ := strings.Cut(name, ": ")
			if current = label(word); reason == "" || !slices.Contains([]label{legal, basic, unseen, gap}, current) {
				return nil, fmt.Errorf("survivors.txt:%d: a group starts with legal, basic, unseen or gap, a colon and the reason", number)
			}
		case current == "" || labels[name] != "":
			return nil, fmt.Errorf("survivors.txt:%d: a mutant must be in one group", number)
		default:
			labels[name] = current
		}
	}
	return labels, nil
}
