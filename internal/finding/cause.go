package finding

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A cause stands for what lies behind a fault, as far as its minimal scenario
// shows. Faults with the same cause are one finding.
type cause struct {
	kind causeKind
	// A kind leaves empty each field that does not tell its causes apart.
	rule    model.RuleName
	symptom model.Symptom
	traits  string
	// step and message are those of the last step.
	step    scenario.StepKind
	message codec.MessageType
	// got is the damaged data, and path the way that lost data took.
	got, path string

	oversized, severalCalls   bool
	unsubscribed, unavailable bool
}

type causeKind uint8

const (
	brokenRule causeKind = iota
	unconfirmed
	stoppedTarget
	strayData
	lostData
	damagedData
	wrongIdentifier
	misreadCoding
	sharedBucket
	wrongAllowance
)

// servicePrefix starts the rules that exist once for each service.
var servicePrefix = regexp.MustCompile(`^s[123]-`)

func isLoss(s model.Symptom) bool { return s == model.DataDropped || s == model.DataCut }

// isStray reports whether the symptom is that of data which was not due.
func isStray(s model.Symptom) bool {
	return slices.Contains([]model.Symptom{model.DataInvented, model.DataLeaked, model.DataReturned, model.DataMisplaced}, s)
}

// causeOf returns the cause of a fault whose scenario is minimal and has the traits.
func causeOf(f *Finding, traits, masks []trait.Trait) cause {
	s, last := f.Scenario, lastStep(f.Scenario)
	plain, all, severalCalls := len(traits) == 0, fmt.Sprint(traits), setups(s) > 1
	switch {
	case !f.replays():
		return cause{kind: unconfirmed, rule: f.Rule.Name, symptom: f.Symptom}
	case f.Failure != nil:
		return cause{kind: stoppedTarget, symptom: f.Symptom, traits: all, step: last.Kind, message: last.Type, oversized: trait.IsOversized(s, last)}
	case isStray(f.Symptom):
		// A stale buffer comes out by many ways. Where the data is from tells more.
		c := cause{kind: strayData, symptom: f.Symptom}
		if last.Type == codec.MsgUserInformation {
			c.message = last.Type
		}
		return c
	case !plain && (isLoss(f.Symptom) || f.Symptom == model.DataAltered):
		// The same data is lost in every message that could carry it.
		return cause{kind: lostData, traits: all}
	case f.Symptom == model.DataCut || f.Symptom == model.DataAltered:
		return cause{kind: damagedData, symptom: f.Symptom, got: f.Got}
	case plain && f.Symptom == model.WrongInvokeID:
		return cause{kind: wrongIdentifier}
	case slices.ContainsFunc(traits, trait.Trait.IsCoding):
		// A coding is misread, whichever rule that then breaks.
		return cause{kind: misreadCoding, traits: all}
	case plain && s.Role == codec.Network && floodsTogether(s):
		// Flow control goes wrong in many ways for users who share a bucket.
		return cause{kind: sharedBucket, severalCalls: severalCalls}
	case plain && (f.Rule.Name == "flow-allowance" || f.Rule.Name == "flow-limit"):
		// After a message too many the model assumes that T has expired, and expects more.
		return cause{kind: wrongAllowance, severalCalls: severalCalls}
	}
	c := cause{
		kind: brokenRule, rule: model.RuleName(servicePrefix.ReplaceAllString(string(f.Rule.Name), "")), symptom: f.Symptom,
		traits: fmt.Sprint(slices.DeleteFunc(traits, func(t trait.Trait) bool { return slices.Contains(masks, t) })), severalCalls: severalCalls,
	}
	// These rules each cover several cases, which a network handles in different places.
	c.oversized = strings.HasPrefix(string(f.Rule.Name), "s1-discard-") && trait.IsOversized(s, last)
	if f.Symptom == model.WrongCause {
		c.unsubscribed, c.unavailable = s.Settings.Unsubscribed != 0, s.Settings.Unavailable != 0
	}
	if f.Symptom == model.DataDropped {
		c.path = pathOf(f)
	}
	return c
}

// pathOf names the way that data took. When even plain data is lost, the cause lies there.
func pathOf(f *Finding) string {
	switch last := lastStep(f.Scenario); {
	case last.Kind == scenario.Wait:
		return f.Message.String()
	case last.Type == codec.MsgUserInformation:
		return string(f.Rule.Name)
	case setups(f.Scenario) > 1:
		// There are many ways for an earlier call to leave the same state behind.
		return last.Type.String()
	}
	return shape(f.Scenario)
}

// floodsTogether reports whether s has a burst of USER INFORMATION that takes more than one user or call.
func floodsTogether(s *scenario.Scenario) bool {
	var first *scenario.Step
	sent, several := 0, false
	for i := range s.Steps {
		if step := &s.Steps[i]; step.Type == codec.MsgUserInformation {
			first = cmp.Or(first, step)
			sent, several = sent+step.Times(), several || step.From != first.From || step.CallNumber() != first.CallNumber()
		}
	}
	return several && sent >= s.Settings.Flow(s.Profile).Burst
}

func setups(s *scenario.Scenario) (n int) {
	for i := range s.Steps {
		if s.Steps[i].Type == codec.MsgSetup && (s.Steps[i].From == codec.A || s.Role == codec.User) {
			n += s.Steps[i].Times()
		}
	}
	return n
}

// shape returns the steps of s without their contents.
func shape(s *scenario.Scenario) string {
	var b strings.Builder
	for i := range s.Steps {
		step := &s.Steps[i]
		fmt.Fprint(&b, step.Kind, step.From, step.Type, len(step.Components))
	}
	return b.String()
}
