package terminal

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/observer"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
)

// statelessRules are those of the observer's that hold whatever the state of the call.
var statelessRules = []rules.ID{observer.UserSizeLimit, observer.UserNoCongestionControl, observer.UserSSVersion, observer.UserInvokeID, observer.UserWellFormed}

// observe shows the observer the network's message, if there is one, and the terminal's.
func (j *Judge) observe(in *message) {
	first := j.marks + 1
	keep := func(faults []observer.Fault) {
		for _, f := range faults {
			at := in
			if f.Output = rules.NoOutput; f.Mark >= first {
				f.Output, at = f.Mark-first, j.sent[f.Mark-first]
			}
			if f.Side == codec.User && !isInDoubt(&f.Violation, at) {
				j.violations = append(j.violations, f.Violation)
			}
		}
	}
	keep(j.observer.Wait(j.now))
	if in != nil {
		keep(j.observer.See(observer.Sighting{Octets: in.Octets, From: codec.Network, Time: j.now, Mark: j.marks}))
	}
	for _, m := range j.sent {
		j.marks++
		keep(j.observer.See(observer.Sighting{Octets: m.Octets, From: codec.User, Time: j.now, Mark: j.marks}))
	}
	keep(j.observer.Settle())
}

// isInDoubt reports whether v, which is about the message at, depends on a state that is
// not known. The observer reads traces, so it puts a message out of order down to a gap
// in the capture. Here the network has misbehaved, and the terminal may have ignored it.
func isInDoubt(v *rules.Violation, at *message) bool {
	return at != nil && at.call != nil && at.call.loose &&
		!slices.ContainsFunc(statelessRules, func(id rules.ID) bool { return id.Name() == v.Rule.Name })
}
