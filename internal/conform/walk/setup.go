package walk

import (
	"cmp"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A Setup is a network's profile and settings, and how far one call on it is walked.
type Setup struct {
	Profile  *profile.Profile
	Settings profile.Settings
	Bounds
}

// Bounds say which states are walked on from. A transition that leaves them is still
// played and judged.
type Bounds struct {
	// Thorough goes on with the whole alphabet, and from deadline to deadline, while the
	// call is cleared. Otherwise only the usual messages are tried then, and one long wait.
	Thorough bool
	// Together lets one SETUP request several services.
	Together bool
	// Deviations is how many steps of a path may be unusual, or put the model in doubt.
	// They come Within so many steps of the start, and before clearing, and only two usual
	// messages follow. With any, SETUP has no request, or a preferred one for service 2 or 3.
	Deviations, Within int
	// Flow takes a small alphabet and every count of messages under service 3, up to X
	// and beyond. Otherwise flow control holds at most one against each user.
	Flow bool
}

// isSpareInContention reports whether a symbol counts as a deviation where terminals
// contend, since the choices of two terminals multiply.
func isSpareInContention(s *Symbol) bool {
	plain, busy := s.Data == NoData, s.Cause != 0
	switch {
	case s.Type == codec.MsgFacility, s.Type == codec.MsgUserInformation, s.Terminal != 0 && !s.isCommon():
		return true
	case s.Type == codec.MsgSetup:
		return !plain && s.Components != nil
	case s.Type == codec.MsgDisconnect && s.Terminal == 2:
		return plain || !busy
	case s.Type == codec.MsgDisconnect:
		return busy
	case s.Type.IsClearing():
		return busy || !plain
	}
	return s.Terminal == 2 && (!plain || s.Components != nil && s.Components[0].Kind != scenario.Accept)
}

// variants has each value of each setting that chooses a procedure.
var variants = []string{
	"unsubscribed=1,2,3", "unavailable=1,2,3", "announcements=yes", "terminals=2", "overlap=yes",
	"interworking=network", "interworking=user", "private=A", "private=B", "screening=0",
	"forwarding=unconditional", "forwarding=not-reachable", "forwarding=busy", "forwarding=no-reply",
	"forwarding=unconditional forwarded-data=barred", "forwarding=busy forwarded-data=barred",
	"authenticate=outgoing,registration", "authenticate=incoming",
}

// Setups returns all the set-ups that are walked under p.
func Setups(p *profile.Profile) []Setup {
	explicit := p.Services&^profile.Implicit != 0
	within := 4
	if p.Has(profile.Confirmation) {
		within++
	}
	setups := []Setup{{p, profile.Settings{}, Bounds{Thorough: true}}, {p, profile.Settings{}, Bounds{Deviations: 1, Within: within}}}
	if explicit {
		setups = append(setups,
			Setup{p, profile.Settings{}, Bounds{Together: true}},
			Setup{p, profile.Settings{}, Bounds{Flow: true}})
	}
	for _, variant := range variants {
		var s profile.Settings
		if err := s.SetWords(strings.Fields(variant)); err != nil {
			panic(err)
		}
		if s.Check(p) != nil {
			continue
		}
		if setups = append(setups, Setup{p, s, Bounds{}}); s.Private != 0 {
			setups = append(setups, Setup{p, s, Bounds{Flow: true}})
		}
	}
	return setups
}

func (s *Setup) String() string {
	words := s.Settings.Words()
	switch {
	case s.Flow:
		words = slices.Insert(words, 0, "flow")
	case s.Deviations > 0:
		words = slices.Insert(words, 0, "deviations")
	case s.Together:
		words = slices.Insert(words, 0, "together")
	}
	return cmp.Or(strings.Join(words, " "), "plain")
}
