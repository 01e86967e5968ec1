package props

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A cause stands for what lies behind a fault, as far as its minimal scenario
// shows. Faults with the same cause are one finding.
type cause string

// servicePrefix starts the rules that exist once for each service.
var servicePrefix = regexp.MustCompile(`^s[123]-`)

// group returns one finding for each cause among the minimal hits.
func group(hits []*Finding) []*Finding {
	// A trait that loses data hides what the target would do with that data. It
	// may so be needed to show another fault, without being its cause.
	var masks []trait
	for _, f := range hits {
		if traits := traitsOf(f.Scenario); isLoss(f.Symptom) && len(traits) == 1 && f.replays() {
			masks = append(masks, traits[0])
		}
	}
	// A malformed step is not the cause of what also happens without one.
	sound := map[cause]bool{}
	for _, f := range hits {
		if traits := traitsOf(f.Scenario); !slices.ContainsFunc(traits, trait.isDamage) {
			sound[causeOf(f, traits, masks)] = true
		}
	}
	keyOf := func(f *Finding) cause {
		if key := causeOf(f, slices.DeleteFunc(traitsOf(f.Scenario), trait.isDamage), masks); sound[key] && f.Failure == nil {
			return key
		}
		return causeOf(f, traitsOf(f.Scenario), masks)
	}
	var findings []*Finding
	byCause, byScenario := map[cause]*Finding{}, map[string]cause{}
	for _, f := range hits {
		// One input that breaks two rules at once has one cause.
		key, seen := byScenario[f.Scenario.String()]
		if !seen {
			key = keyOf(behind(f, hits))
			byScenario[f.Scenario.String()] = key
		}
		if known := byCause[key]; known != nil {
			known.absorb(f)
			continue
		}
		first := *f
		byCause[key], findings = &first, append(findings, &first)
	}
	slices.SortStableFunc(findings, func(a, b *Finding) int {
		rules := model.RulesFor(a.Scenario.Profile, a.Scenario.Role)
		return cmp.Or(slices.Index(rules, a.Rule)-slices.Index(rules, b.Rule), strings.Compare(a.Scenario.String(), b.Scenario.String()))
	})
	return findings
}

func isLoss(s model.Symptom) bool { return s == model.DataDropped || s == model.DataCut }

// isStray reports whether the symptom is that of data which was not due.
func isStray(s model.Symptom) bool {
	return slices.Contains([]model.Symptom{model.DataInvented, model.DataLeaked, model.DataReturned, model.DataMisplaced}, s)
}

// causeOf returns the cause of a fault whose scenario is minimal and has the traits.
func causeOf(f *Finding, traits, masks []trait) cause {
	s := f.Scenario
	last := &s.Steps[len(s.Steps)-1]
	switch {
	case !f.replays():
		return cause(fmt.Sprint("flaky", goalOf(&f.Fault)))
	case f.Failure != nil:
		return cause(fmt.Sprint(f.Symptom, traits, last.Kind, last.Type, isOversized(s, last)))
	case isStray(f.Symptom):
		// A stale buffer comes out by many ways. Where the data is from tells more.
		return cause(fmt.Sprint(f.Symptom, last.Type == codec.MsgUserInformation))
	case len(traits) > 0 && (isLoss(f.Symptom) || f.Symptom == model.DataAltered):
		// The same data is lost in every message that could carry it.
		return cause(fmt.Sprint("loss", traits))
	case f.Symptom == model.DataCut || f.Symptom == model.DataAltered:
		return cause(fmt.Sprint(f.Symptom, traits, f.Got))
	case f.Symptom == model.WrongInvokeID && len(traits) == 0:
		return cause(f.Symptom)
	case slices.ContainsFunc(traits, trait.isCoding):
		// So is a coding misread, whichever rule that then breaks.
		return cause(fmt.Sprint("coding", traits))
	case len(traits) == 0 && s.Role == codec.Network && floodsTogether(s):
		// Flow control goes wrong in many ways for users who share a bucket.
		return cause(fmt.Sprint("shared bucket", setups(s) > 1))
	case len(traits) == 0 && (f.Rule.Name == "flow-allowance" || f.Rule.Name == "flow-limit"):
		// After a message too many the model assumes that T has expired, and expects more.
		return cause(fmt.Sprint("allowance", setups(s) > 1))
	}
	traits = slices.DeleteFunc(traits, func(t trait) bool { return slices.Contains(masks, t) })
	key := fmt.Sprint(servicePrefix.ReplaceAllString(string(f.Rule.Name), ""), "/", f.Symptom, traits, setups(s) > 1)
	// These rules each cover several cases, which a network handles in different places.
	if strings.HasPrefix(string(f.Rule.Name), "s1-discard-") {
		key += fmt.Sprint(isOversized(s, last))
	}
	if f.Symptom == model.WrongCause {
		key += fmt.Sprint(s.Settings.Unsubscribed != 0, s.Settings.Unavailable != 0)
	}
	// When even plain data is lost, the cause lies in the way that it took.
	switch {
	case f.Symptom != model.DataDropped:
	case last.Kind == scenario.Wait:
		key += f.Message.String()
	case last.Type == codec.MsgUserInformation:
		key += string(f.Rule.Name)
	case setups(s) > 1:
		// There are many ways for an earlier call to leave the same state behind.
		key += last.Type.String()
	default:
		key += shape(s)
	}
	return cause(key)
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

func isOversized(s *scenario.Scenario, step *scenario.Step) bool {
	return len(step.UserUser)-1+elementOverhead > s.Profile.MaxUserUser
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

// absorb adds the hits of another fault with the same cause, and keeps the simpler repro.
func (f *Finding) absorb(other *Finding) {
	f.Hits += other.Hits
	f.accepted = slices.Concat(f.accepted, other.accepted)
	rules := slices.Concat(f.Also, []model.Rule{f.Rule, other.Rule})
	size := func(f *Finding) []int {
		return slices.Concat([]int{len(f.Turns)}, sizeOf(f.Scenario), []int{len(f.Scenario.String())})
	}
	if slices.Compare(size(other), size(f)) < 0 {
		f.Fault, f.Scenario, f.Turns = other.Fault, other.Scenario, other.Turns
	}
	f.Also = slices.DeleteFunc(model.RulesFor(f.Scenario.Profile, f.Scenario.Role), func(r model.Rule) bool {
		return r.Name == f.Rule.Name || !slices.ContainsFunc(rules, func(broken model.Rule) bool { return broken.Name == r.Name })
	})
}
