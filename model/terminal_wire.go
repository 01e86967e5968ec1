package model

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
)

// statelessRules are those of the observer's that hold whatever the state of the call.
var statelessRules = []ruleID{userSizeLimit, userCongestion, userSSVersion, userInvokeID, userWellFormed}

// observe shows the observer the network's message, if there is one, and the terminal's.
func (j *TerminalJudge) observe(in *terminalMessage) {
	first := j.marks + 1
	keep := func(faults []Fault) {
		for _, f := range faults {
			at := in
			if f.Output = NoOutput; f.Mark >= first {
				f.Output, at = f.Mark-first, j.sent[f.Mark-first]
			}
			if f.Side == codec.User && !isInDoubt(&f.Violation, at) {
				j.violations = append(j.violations, f.Violation)
			}
		}
	}
	keep(j.observer.Wait(j.now))
	if in != nil {
		keep(j.observer.See(Sighting{Octets: in.octets, From: codec.Network, Time: j.now, Mark: j.marks}))
	}
	for _, m := range j.sent {
		j.marks++
		keep(j.observer.See(Sighting{Octets: m.octets, From: codec.User, Time: j.now, Mark: j.marks}))
	}
	keep(j.observer.Settle())
}

// isInDoubt reports whether v, which is about the message at, depends on a state that is
// not known. The observer reads traces, so it puts a message out of order down to a gap
// in the capture. Here the network has misbehaved, and the terminal may have ignored it.
func isInDoubt(v *Violation, at *terminalMessage) bool {
	return at != nil && at.call != nil && at.call.loose &&
		!slices.ContainsFunc(statelessRules, func(id ruleID) bool { return catalogue[id].name == v.Rule.Name })
}
