package finding

import (
	"fmt"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// On a path, real calls are too dear to sweep the values that trip a fault, or to shrink each
// sight of it. What a finding explains is therefore judged from its repro alone.

func (f *Finding) isOnPath() bool { return len(f.Turns) > 0 && f.Turns[0].Wire != nil }

// Unsteady is [New] for a fault that came on some of the calls of s, which are all alike.
func Unsteady(f *scenario.Fault, s *scenario.Scenario, turns []scenario.Turn, faulty, calls int) *Finding {
	found := New(f, s, turns)
	found.evidence.share = fmt.Sprintf("on %d of %d like calls in a row", faulty, calls)
	return found
}

// FileOnPath adds a minimal finding, and the one from which it was shrunk.
func (l *Ledger) FileOnPath(found, from *Finding) {
	first := l.file(found).finding
	first.count(&from.Fault)
	first.evidence.metIn = append(first.evidence.metIn, placeOnPath(lastStep(from.Scenario)))
}

// FileUnsteady adds a flaky hit on a path, where all with one symptom are one finding.
func (l *Ledger) FileUnsteady(found *Finding) {
	if at := slices.IndexFunc(l.hits, func(f *Finding) bool { return f.Flaky && f.Symptom == found.Symptom }); at >= 0 {
		l.hits[at].count(&found.Fault)
	} else {
		l.FileUnconfirmed(found)
	}
}

// CountOnPath adds the fault f of s to a finding that explains it, and reports whether it did.
func (l *Ledger) CountOnPath(s *scenario.Scenario, f *scenario.Fault) bool {
	at := slices.IndexFunc(l.hits, func(found *Finding) bool { return found.explains(s, f) })
	if at >= 0 {
		l.hits[at].count(f)
	}
	return at >= 0
}

func (f *Finding) count(hit *scenario.Fault) {
	if f.Hits++; !f.Breaks(hit.Rule.Name) {
		f.Also = append(f.Also, hit.Rule)
	}
}

// explains reports whether the fault of s is to be expected of a path that has the finding.
func (f *Finding) explains(s *scenario.Scenario, fault *scenario.Fault) bool {
	own, step := lastStep(f.Scenario), &s.Steps[fault.Step]
	switch {
	case f.Flaky:
		return false
	case f.Symptom == model.DataLeaked:
		return fault.Symptom == model.DataLeaked || hasGrown(fault)
	case f.Unfinished:
		return fault.Symptom == f.Symptom
	case !isHarm(fault.Symptom) || setups(f.Scenario) > 1:
		return fault.Symptom == f.Symptom && fault.Rule.Name == f.Rule.Name
	case step.Header&own.Header != own.Header:
		return false
	}
	t := triggerIn(f.Scenario, own)
	if t.kind == noTrigger && own.Header == 0 {
		return placeOnPath(own) == placeOnPath(step) || slices.Contains(f.evidence.metIn, placeOnPath(step))
	}
	// A limit on the header's text leaves an octet less for data in quotes.
	if t.kind == length && step.Header&scenario.Quoted != 0 && len(step.UserUser) == int(t.value) {
		return true
	}
	isAlike := fault.Symptom == f.Symptom || t.kind == octet || t.kind == sequence
	return isAlike && t.isLikeThatOf(s, step)
}

func hasGrown(f *scenario.Fault) bool {
	return f.Sent != "" && len(f.Got) > len(f.Sent) && strings.HasPrefix(f.Got, f.Sent)
}

// isLikeThatOf reports whether the data of the step has what the trigger stands for.
func (t *trigger) isLikeThatOf(s *scenario.Scenario, step *scenario.Step) bool {
	contents := []byte(step.UserUser)
	switch t.kind {
	case noTrigger:
		return true
	case length:
		return len(contents)-1 == int(t.value) || t.value > 0 && len(contents)-1 > int(t.value)
	case discriminator:
		return codec.Discriminator(contents[0]) != codec.IA5
	case octet, sequence:
		// Code that takes the octets for text takes the discriminator so too.
		isLike := func(b byte) bool { return isOdd(b) && classOf(b) == classOf(t.value) }
		return slices.ContainsFunc(contents[1:], isLike) || classOf(t.value) >= zero && isLike(contents[0])
	default:
		return triggerIn(s, step).kind == t.kind
	}
}

// isExplainedOnPath reports whether a finding is only a sight of another, whichever is the simpler.
func (l *Ledger) isExplainedOnPath(f *Finding) bool {
	return slices.ContainsFunc(l.hits, func(other *Finding) bool {
		switch {
		case other == f || !other.replays() || l.isKnown(f):
			return false
		case other.Symptom == model.DataLeaked && f.Symptom != model.DataLeaked:
			// A buffer that gives one call the data of another also costs some call its own.
			return f.Flaky || setups(f.Scenario) > 1 || hasGrown(&f.Fault)
		}
		isMutual := f.explains(other.Scenario, &other.Fault)
		return other.explains(f.Scenario, &f.Fault) && (!isMutual || !f.replays())
	})
}

func (l *Ledger) isKnown(f *Finding) bool {
	return slices.ContainsFunc(l.known, func(k KnownResult) bool { return k.shown == f })
}

// familyOnPath tells as one the plain losses that one line of a box's rules would cause.
func (h *hit) familyOnPath() cause {
	if !h.isPlainLoss() || !h.replays() || setups(h.Scenario) > 1 {
		return h.cause
	}
	kind := "response"
	if last := lastStep(h.Scenario); last.Refers {
		kind = "referral"
	} else if last.Type == codec.MsgSetup || last.Type == codec.MsgDisconnect {
		kind = last.Type.String()
	}
	return cause{symptom: h.Symptom, detail: kind}
}

// causeOnPath is the Cause of the findings that the usual words do not fit, or "".
func (f *Finding) causeOnPath() string {
	switch {
	case !f.isOnPath():
	case f.Flaky:
		return f.evidence.share
	case f.Symptom == model.DataLeaked, f.Unfinished:
		return placeOnPath(lastStep(f.Scenario))
	}
	return ""
}

// placeOnPath names the message of a step as SIP does.
func placeOnPath(step *scenario.Step) string {
	switch {
	case step.Type == codec.MsgSetup:
		return "in the INVITE"
	case step.Type == codec.MsgAlerting:
		return "in the 180"
	case step.Type == codec.MsgConnect:
		return "in the 200"
	case step.Type == codec.MsgFacility:
		return "in the REFER"
	case step.Refers:
		return "in the 302"
	case step.Type == codec.MsgReleaseComplete:
		return "in the refusal"
	case step.From == codec.A:
		return "in the caller's BYE"
	}
	return "in the called end's BYE"
}
