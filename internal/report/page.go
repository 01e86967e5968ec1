package report

import (
	"cmp"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A Page is the result of a search or an audit, to be written in some [Kind] of file.
// Its strings may hold anything: each is made printable and stays text.
type Page struct {
	// Command is "check", "suite" or "audit", and Subject names the target or the trace.
	Command, Subject string
	Profile          *profile.Profile
	// Facts say what was judged and how, and Remarks what else the reader must know.
	Facts   []Fact
	Remarks []string
	// Carried is what a path carried.
	Carried []Fact
	// Findings fail the run, from the severity FailOn. Known ones have been accepted, and do not.
	Findings, Known []Entry
	FailOn          finding.Severity
	// Exercised says how often each rule was put to the test. It has an entry, if only 0,
	// for each rule that was judged: the network's, the user's or both.
	Exercised map[model.RuleName]int
	Took      time.Duration
	// Unfinished, if not "", says why the run did not reach its end, and Untested why the
	// lack of findings proves nothing.
	Unfinished, Untested string

	// The rest is for an audit. Unchecked has a few words and a sentence if delivery was not
	// checked, which does not fail the run.
	Unchecked Fact
	// Further counts the findings that have no entry of their own.
	Further int
	Survey  *Survey
	// Assumed are the remarks that come last.
	Assumed []string
}

// Breaks reports whether the entry is under the rule, or its cause also breaks it.
func (e *Entry) Breaks(name model.RuleName) bool {
	return e.Rule.Name == name || slices.ContainsFunc(e.Also, func(r model.Rule) bool { return r.Name == name })
}

// A RuleResult is what came of one rule.
type RuleResult struct {
	model.Rule
	Exercised int
	// Findings and Known are the numbers, from 1, of the entries that break it.
	Findings, Known []int
}

// Rules sorts the profile's rules, and any other that is broken, by what came of them.
func (p *Page) Rules() (broken, kept, unreached []RuleResult) {
	rules := judged(cmp.Or(p.Profile, profile.Q957), p.Exercised)
	for _, e := range slices.Concat(p.Findings, p.Known) {
		if !slices.ContainsFunc(rules, func(r model.Rule) bool { return r.Name == e.Rule.Name }) {
			rules = append(rules, e.Rule)
		}
	}
	for _, rule := range rules {
		switch r := (RuleResult{rule, p.Exercised[rule.Name], breaking(p.Findings, rule.Name), breaking(p.Known, rule.Name)}); {
		case len(r.Findings)+len(r.Known) > 0:
			broken = append(broken, r)
		case r.Exercised > 0:
			kept = append(kept, r)
		default:
			unreached = append(unreached, r)
		}
	}
	return broken, kept, unreached
}

// judged returns the rules of p, for either side, that exercised has an entry for.
func judged(p *profile.Profile, exercised map[model.RuleName]int) []model.Rule {
	var rules []model.Rule
	for _, r := range slices.Concat(model.RulesFor(p, codec.Network), model.RulesFor(p, codec.User)) {
		if _, ok := exercised[r.Name]; ok && !slices.ContainsFunc(rules, func(had model.Rule) bool { return had.Name == r.Name }) {
			rules = append(rules, r)
		}
	}
	return rules
}

func breaking(entries []Entry, name model.RuleName) []int {
	var numbers []int
	for i := range entries {
		if entries[i].Breaks(name) {
			numbers = append(numbers, i+1)
		}
	}
	return numbers
}
