package props

import (
	"fmt"
	"regexp"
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

// causeOf returns the cause of the fault f in the last step of the minimal scenario s.
func causeOf(s *scenario.Scenario, f *scenario.Fault) cause {
	traits := traitsOf(s)
	lost := f.Symptom == model.DataDropped || f.Symptom == model.DataCut
	switch {
	case len(traits) > 0 && lost:
		// The same data is lost in every message that could carry it.
		return cause(fmt.Sprint("loss", traits))
	case f.Symptom == model.DataCut || f.Symptom == model.DataAltered:
		return cause(fmt.Sprint(f.Symptom, traits, damageDone(f)))
	case len(traits) > 0 && f.Failure == nil && !hasDataTrait(s):
		// So is a coding misread, whichever rule that then breaks.
		return cause(fmt.Sprint("coding", traits))
	}
	last := &s.Steps[len(s.Steps)-1]
	rule := servicePrefix.ReplaceAllString(string(f.Rule.Name), "")
	key := fmt.Sprint(rule, "/", f.Symptom, traits, last.Kind, s.Settings.Unsubscribed != 0, s.Settings.Unavailable != 0, setups(s) > 1)
	if rule == string(f.Rule.Name) || last.HasUserUser {
		key += last.Type.String() // Which message answers a request goes by the service.
	}
	if lost && last.Type != codec.MsgUserInformation {
		key += shape(s)
	}
	return cause(key)
}

// damageDone returns what came in place of the data, whatever message held it.
func damageDone(f *scenario.Fault) string {
	_, data, _ := strings.Cut(f.Came, " with ")
	return data
}

func hasDataTrait(s *scenario.Scenario) bool {
	for i := range s.Steps {
		if step := &s.Steps[i]; step.HasUserUser && len(dataTraits(step.UserUser, s.Profile.MaxUserUser)) > 0 {
			return true
		}
	}
	return false
}

func setups(s *scenario.Scenario) (n int) {
	for i := range s.Steps {
		if s.Steps[i].Type == codec.MsgSetup {
			n += s.Steps[i].Times()
		}
	}
	return n
}

// shape returns the messages of s by their types alone.
func shape(s *scenario.Scenario) string {
	var b strings.Builder
	for i := range s.Steps {
		step := &s.Steps[i]
		fmt.Fprint(&b, step.Kind, step.From, step.Type, len(step.Components))
	}
	return b.String()
}
