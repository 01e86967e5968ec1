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
			key = keyOf(lossBehind(f, hits))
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

// lossBehind returns the hit that f is only a view of, or else f. A message that
// is lost just as the allowance may be used up looks like a fault of flow control.
func lossBehind(f *Finding, hits []*Finding) *Finding {
	last := &f.Scenario.Steps[len(f.Scenario.Steps)-1]
	if last.Type != codec.MsgUserInformation || isLoss(f.Symptom) || f.Failure != nil || !f.replays() {
		return f
	}
	if turn := f.Turns[len(f.Turns)-1]; slices.ContainsFunc(turn.Out, func(out codec.Frame) bool { return out.Interface != last.From }) {
		return f
	}
	for _, other := range hits {
		// A loss of plain data after the plainest path would explain anything.
		specific := len(other.Turns) > plainestTransfer || len(traitsOf(other.Scenario)) > 0
		if p := (pattern{Scenario: other.Scenario}); other.Symptom == model.DataDropped && other.replays() && specific && p.explains(f.Scenario, len(f.Scenario.Steps)-1) {
			return other
		}
	}
	return f
}

// plainestTransfer is the steps up to USER INFORMATION: SETUP, a response and itself.
const plainestTransfer = 3

func isLoss(s model.Symptom) bool { return s == model.DataDropped || s == model.DataCut }

// causeOf returns the cause of a fault whose scenario is minimal and has the traits.
func causeOf(f *Finding, traits, masks []trait) cause {
	s := f.Scenario
	last := &s.Steps[len(s.Steps)-1]
	switch {
	case !f.replays():
		return cause(fmt.Sprint("flaky", goalOf(&f.Fault)))
	case f.Failure != nil:
		return cause(fmt.Sprint(f.Symptom, traits, last.Kind, last.Type, isOversized(s, last)))
	case slices.Contains([]model.Symptom{model.DataInvented, model.DataLeaked, model.DataReturned, model.DataMisplaced}, f.Symptom):
		// A stale buffer comes out by many ways. Where the data is from tells more.
		return cause(fmt.Sprint(f.Symptom, last.Type == codec.MsgUserInformation))
	case len(traits) > 0 && isLoss(f.Symptom):
		// The same data is lost in every message that could carry it.
		return cause(fmt.Sprint("loss", traits))
	case f.Symptom == model.DataCut || f.Symptom == model.DataAltered:
		_, damage, _ := strings.Cut(f.Came, " with ")
		return cause(fmt.Sprint(f.Symptom, traits, damage))
	case f.Symptom == model.WrongInvokeID && len(traits) == 0:
		return cause(f.Symptom)
	case slices.ContainsFunc(traits, trait.isCoding):
		// So is a coding misread, whichever rule that then breaks.
		return cause(fmt.Sprint("coding", traits))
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
		carrier, _, _ := strings.Cut(f.Came, " to ")
		key += carrier
	case last.Type == codec.MsgUserInformation:
		key += string(f.Rule.Name)
	default:
		key += shape(s)
	}
	return cause(key)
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
		return []int{len(f.Turns), len(traitsOf(f.Scenario)), len(f.Scenario.String())}
	}
	if slices.Compare(size(other), size(f)) < 0 {
		f.Fault, f.Scenario, f.Turns = other.Fault, other.Scenario, other.Turns
	}
	f.Also = slices.DeleteFunc(model.RulesFor(f.Scenario.Profile, f.Scenario.Role), func(r model.Rule) bool {
		return r.Name == f.Rule.Name || !slices.ContainsFunc(rules, func(broken model.Rule) bool { return broken.Name == r.Name })
	})
}
