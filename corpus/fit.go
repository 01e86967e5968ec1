package corpus

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// maxTurns keeps one input of a fuzzer short to play.
const maxTurns = 600

// Profiles returns the profiles that a target with the description d can be judged by.
func Profiles(d target.Description) []*profile.Profile {
	return slices.DeleteFunc(profile.All(), func(p *profile.Profile) bool { return !d.Follows(p) || d.Offers(p) == 0 })
}

// Fit changes s into the nearest scenario that a target with the description d can
// play quickly, and returns it. It keeps only the settings that the target takes.
func Fit(s *scenario.Scenario, d target.Description) *scenario.Scenario {
	if all := Profiles(d); len(all) > 0 && !slices.Contains(all, s.Profile) {
		s.Profile = all[0]
	}
	wanted := s.Settings
	s.Settings = profile.Settings{}
	for _, key := range s.Profile.Keys {
		if next, text := s.Settings, wanted.Get(key); text != "" && d.Honours(key) && next.Set(key, text) == nil && next.Check(s.Profile) == nil {
			s.Settings = next
		}
	}
	other := s.Role != d.Role
	s.Role = d.Role
	left := maxTurns
	for i := range s.Steps {
		if left == 0 {
			s.Steps = s.Steps[:i]
			break
		}
		step := &s.Steps[i]
		if step.Kind == scenario.Send {
			step.Count = min(step.Times(), left)
			trim(s.Profile, &step.Message)
		}
		if left -= step.Times(); other {
			step.Terminal = 0
		}
	}
	return s
}
