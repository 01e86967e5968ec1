package finding

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A KnownFault is a finding that has been accepted. It is public, with its status and its
// result, through the aliases in props, which describe them.
type KnownFault struct {
	Rule     model.RuleName
	Reason   string
	Scenario *scenario.Scenario
	Flaky    bool
}

// A KnownStatus says whether a target still has a known fault.
type KnownStatus string

// The statuses of a known fault.
const (
	KnownPresent   KnownStatus = "present"
	KnownGone      KnownStatus = "gone"
	KnownUndecided KnownStatus = "undecided"
)

// A KnownResult is what came of one known fault.
type KnownResult struct {
	*KnownFault
	Status  KnownStatus
	Finding *Finding

	// pattern is the repro, if it showed the fault.
	pattern *pattern
}

// Shown files found, which the repro of the known fault at index i has shown.
func (l *Ledger) Shown(i int, found *Finding) {
	k := &l.known[i]
	k.pattern = l.file(found)
	k.pattern.finding.accepted = append(k.pattern.finding.accepted, k.KnownFault)
}

// Gone notes that the repro of the known fault at index i passes.
func (l *Ledger) Gone(i int) { l.known[i].Status = KnownGone }

// Verdict returns the findings that are new, and what came of the known faults.
func (l *Ledger) Verdict() ([]*Finding, []KnownResult) {
	known := slices.Clone(l.known)
	fresh := slices.DeleteFunc(l.findings(), func(f *Finding) (accepted bool) {
		for i := range known {
			if k := &known[i]; k.accepts(f) {
				if accepted = true; k.Finding == nil || slices.Contains(f.accepted, k.KnownFault) {
					k.Status, k.Finding = KnownPresent, f
				}
			}
		}
		return accepted
	})
	return fresh, known
}

func (k *KnownResult) accepts(f *Finding) bool {
	switch {
	case k.Scenario == nil:
		// Which of its rules heads a finding depends on the seed.
		breaks := f.Rule.Name == k.Rule || hasRule(f.Also, k.Rule)
		return breaks && (f.Flaky || !k.Flaky)
	case k.pattern == nil:
		return false
	}
	// A repro that was not shrunk as far as the known one still holds it.
	return slices.Contains(f.accepted, k.KnownFault) || GoalOf(&f.Fault) == GoalOf(&k.pattern.finding.Fault) && f.holds(k.pattern.Scenario)
}
