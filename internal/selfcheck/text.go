package selfcheck

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// Text checks the parser on any text. It returns the scenario, if the text is one.
func Text(text []byte) (s *scenario.Scenario, v *model.Violation) {
	v = guard(func() *model.Violation {
		var err error
		if s, err = scenario.Parse(bytes.NewReader(text)); err == nil {
			return checkText(s)
		}
		lines := 1 + bytes.Count(text, []byte("\n")) + bytes.Count(text, []byte("\r"))
		if syntax, ok := errors.AsType[*scenario.SyntaxError](err); ok && (syntax.Line < 1 || syntax.Line > lines || syntax.Reason == "") {
			return breach(textRoundTrip, "error names no line", fmt.Sprintf("a reason, and a line from 1 to %d", lines), err.Error())
		}
		return nil
	})
	return s, v
}

func checkText(s *scenario.Scenario) *model.Violation {
	again, err := scenario.Parse(strings.NewReader(s.String()))
	switch {
	case err != nil:
		return breach(textRoundTrip, "text refused", "the same scenario", err.Error())
	case again.Profile.Name != s.Profile.Name || again.Role != s.Role || again.Settings != s.Settings || len(again.Steps) != len(s.Steps):
		const form = "%s, %v, %+v and %d steps"
		return breach(textRoundTrip, "set-up changed", fmt.Sprintf(form, s.Profile.Name, s.Role, s.Settings, len(s.Steps)),
			fmt.Sprintf(form, again.Profile.Name, again.Role, again.Settings, len(again.Steps)))
	}
	for i := range s.Steps {
		if want, got := meaning(s.Steps[i]), meaning(again.Steps[i]); !reflect.DeepEqual(want, got) {
			return breach(textRoundTrip, "step changed", fmt.Sprintf("%+v", want), fmt.Sprintf("%+v", got))
		}
	}
	return nil
}

// meaning returns the step without the fields that do not count.
func meaning(s scenario.Step) scenario.Step {
	switch s.Kind {
	case scenario.Wait, scenario.Reset:
		return scenario.Step{Kind: s.Kind, Duration: s.Duration}
	case scenario.Raw:
		return scenario.Step{Kind: s.Kind, From: s.From, Terminal: s.Terminal, Octets: s.Octets}
	case scenario.Send:
	}
	s.Call, s.Count, s.Duration = s.CallNumber(), s.Times(), 0
	if !s.HasUserUser {
		s.UserUser = ""
	}
	s.Components = append([]scenario.Component{}, s.Components...)
	for i, c := range s.Components {
		if c.Kind == scenario.RawComponent {
			s.Components[i] = scenario.Component{Kind: c.Kind, Octets: c.Octets}
		} else if !c.HasID {
			s.Components[i].ID = 0
		}
	}
	s.Terminal = cmp.Or(s.Terminal, 1)
	return s
}
