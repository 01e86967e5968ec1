package finding

import (
	"math/bits"
	"slices"

	"github.com/uusfuzz/uusfuzz/internal/finding/crash"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A Ledger collects the hits of a run, and turns them into one finding for each cause.
type Ledger struct {
	// Failures only grows, so an earlier value of it stays valid.
	Failures Failures
	patterns map[Goal][]*pattern
	// unconfirmed has one finding for all the hits with a goal that do not replay.
	unconfirmed map[Goal]*Finding
	// unexplained counts the crashes at a known frame that no pattern explains.
	unexplained map[Goal]int
	// hits holds the unconfirmed findings, and a finding for each minimal scenario.
	hits  []*Finding
	known []KnownResult
}

// A pattern is a minimal scenario, used to know another hit of its fault without
// the cost of shrinking it.
type pattern struct {
	*scenario.Scenario
	text    string
	finding *Finding
	hits    int
	// known says that it is the repro of a known fault.
	known bool
}

// NewLedger returns an empty ledger, in which each of the known faults is undecided.
func NewLedger(known []*KnownFault) *Ledger {
	l := &Ledger{patterns: map[Goal][]*pattern{}, unconfirmed: map[Goal]*Finding{}, unexplained: map[Goal]int{}}
	for _, k := range known {
		l.known = append(l.known, KnownResult{KnownFault: k, Status: KnownUndecided})
	}
	return l
}

// Len returns the number of distinct hits.
func (l *Ledger) Len() int { return len(l.hits) }

// Count adds the fault f of s to a finding that explains it, and reports whether it did.
// If the run is hurried, any new finding with the same goal does.
func (l *Ledger) Count(s *scenario.Scenario, f *scenario.Fault, hurried bool) bool {
	for _, p := range l.patterns[GoalOf(f)] {
		if !hurried || p.known {
			if !trait.Explains(p.Scenario, s, f.Step) {
				continue
			}
			// A second cause may hide behind the pattern, so look again now and then.
			if p.hits++; !IsHang(f) && bits.OnesCount(uint(p.hits)) == 1 {
				return false
			}
		}
		p.finding.Hits++
		return true
	}
	// One frame is one fault, however it is reached. A further pattern only spares restarts,
	// and costs many.
	if g := GoalOf(f); g.Frame != (crash.Frame{}) && len(l.patterns[g]) > 0 {
		if l.unexplained[g]++; l.unexplained[g]%exitsPerShrink != 0 {
			l.patterns[g][0].finding.Hits++
			return true
		}
	}
	return false
}

// exitsPerShrink is about as many as one shrink costs.
const exitsPerShrink = 50

// Explains reports whether s, up to its fault f, holds the minimal scenario of a finding.
func (l *Ledger) Explains(s *scenario.Scenario, f *scenario.Fault) bool {
	return slices.ContainsFunc(l.patterns[GoalOf(f)], func(p *pattern) bool { return trait.Explains(p.Scenario, s, f.Step) })
}

// Has reports whether the repro of found has been filed.
func (l *Ledger) Has(found *Finding) bool {
	return l.find(GoalOf(&found.Fault), found.Scenario.String()) != nil
}

// File adds a confirmed hit, and another minimal scenario by which to know the next.
func (l *Ledger) File(found *Finding, minimal *scenario.Scenario) {
	first := l.file(found).finding
	first.Hits++
	l.patternFor(minimal, first)
}

// FileUnconfirmed adds a hit that is flaky or unfinished.
func (l *Ledger) FileUnconfirmed(found *Finding) {
	g := GoalOf(&found.Fault)
	if l.unconfirmed[g] == nil {
		l.unconfirmed[g], l.hits = found, append(l.hits, found)
	}
	first := l.unconfirmed[g]
	shorter := len(first.Turns) == 0 || len(found.Turns) < len(first.Turns)
	if first.Hits++; found.Flaky && len(found.Turns) > 0 && shorter {
		first.Fault, first.Scenario, first.Turns = found.Fault, found.Scenario, found.Turns
	}
}

// file returns the pattern that the repro of found is, and adds found if that is new.
func (l *Ledger) file(found *Finding) *pattern {
	p := l.patternFor(found.Scenario, found)
	if p.finding == found {
		l.hits = append(l.hits, found)
	}
	return p
}

// patternFor returns the pattern that s is, which leads to found if it is new.
func (l *Ledger) patternFor(s *scenario.Scenario, found *Finding) *pattern {
	g, text := GoalOf(&found.Fault), s.String()
	if p := l.find(g, text); p != nil {
		return p
	}
	p := &pattern{Scenario: s, text: text, finding: found}
	l.patterns[g] = append(l.patterns[g], p)
	if found.Failure != nil {
		l.Failures = append(l.Failures, s)
	}
	return p
}

func (l *Ledger) find(g Goal, text string) *pattern {
	for _, p := range l.patterns[g] {
		if p.text == text {
			return p
		}
	}
	return nil
}

// distinct leaves out a hit that was not replayed if it holds the repro of one that was.
func (l *Ledger) distinct() []*Finding {
	return slices.DeleteFunc(slices.Clone(l.hits), func(f *Finding) bool {
		if f.isOnPath() {
			return l.isExplainedOnPath(f)
		}
		return !f.replays() && slices.ContainsFunc(l.patterns[GoalOf(&f.Fault)], func(p *pattern) bool {
			// Most hits that the end of the search leaves unshrunk would have led to a pattern.
			return f.Unfinished || f.holds(p.Scenario)
		})
	})
}

// Failures are the minimal scenarios that stop a target.
type Failures []*scenario.Scenario

// Explain reports whether the step of s at index i is known to stop the target.
func (f Failures) Explain(s *scenario.Scenario, i int) bool {
	return slices.ContainsFunc(f, func(minimal *scenario.Scenario) bool { return trait.Explains(minimal, s, i) })
}
