package props

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

const strictRuns = 1500

// A sieve sees the messages of one scenario, and reports whether each gets to the target.
type sieve func(f codec.Frame, from codec.Side) bool

// A sifted target discards in silence what its sieve holds back.
type sifted struct {
	target.Target
	newSieve func(p *profile.Profile, role codec.Side) sieve
	passes   sieve
	role     codec.Side
	held     bool
	// discards counts the messages that were held back.
	discards int
}

func (s *sifted) Reset(p *profile.Profile, settings profile.Settings) error {
	s.role = s.Describe().Role
	s.passes = s.newSieve(p, s.role)
	return s.Target.Reset(p, settings)
}

func (s *sifted) Send(f codec.Frame) ([]codec.Frame, error) {
	if s.held = !s.passes(f, s.role.Other()); s.held {
		s.discards++
		return nil, nil
	}
	return s.show(s.Target.Send(f))
}

func (s *sifted) Wait(d time.Duration) ([]codec.Frame, error) { return s.show(s.Target.Wait(d)) }

func (s *sifted) Ask(p codec.Primitive) ([]codec.Frame, error) {
	return s.show(s.Target.(target.Terminal).Ask(p))
}

func (s *sifted) Told() []codec.Primitive {
	if s.held {
		return nil
	}
	return s.Target.(target.Terminal).Told()
}

func (s *sifted) show(out []codec.Frame, err error) ([]codec.Frame, error) {
	s.held = false
	for _, f := range out {
		s.passes(f, s.role)
	}
	return out, err
}

func (s *sifted) checkClean(t *testing.T, o Options) {
	t.Helper()
	for _, f := range check(t, s, o).Findings {
		t.Errorf("%s: %s\n%s", f.Rule.Name, f.Symptom, f.Scenario)
	}
	if s.discards == 0 {
		t.Error("no message was discarded")
	}
}

// A duplicateCheck is one way to follow 24.007 11.2.3.2.3.
type duplicateCheck struct {
	settings profile.Settings
	// protocols are those whose numbers it reads.
	protocols []byte
	// anyOther takes every number but the last, and not only the next.
	anyOther bool
}

func (c duplicateCheck) sieve(*profile.Profile, codec.Side) sieve {
	modulo := cmp.Or(c.settings.SequenceModulo, 4)
	first := (c.settings.SequenceStart + modulo - 1) % modulo
	last := [2]uint8{first, first}
	return func(f codec.Frame, from codec.Side) bool {
		if from == codec.Network || len(f.Octets) < 2 || !slices.Contains(c.protocols, f.Octets[0]&0x0F) {
			return true
		}
		number, before := f.Octets[1]>>6, &last[f.Interface]
		if number == *before || !c.anyOther && number != (*before+1)%modulo {
			return false
		}
		*before = number
		return true
	}
}

func TestADuplicateCheckDrawsNoFinding(t *testing.T) {
	t.Parallel()
	callControl, shared := []byte{0x03}, []byte{0x03, 0x05, 0x0B}
	for i, c := range []duplicateCheck{
		{protocols: callControl, anyOther: true},
		{protocols: callControl},
		{protocols: shared, settings: profile.Settings{SequenceStart: 3}},
		{protocols: shared, settings: profile.Settings{SequenceModulo: 2, SequenceStart: 1}},
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			s := &sifted{Target: builtin.New(), newSieve: c.sieve}
			s.checkClean(t, Options{Profile: profile.GSM, Settings: c.settings, Seed: 1, Runs: strictRuns})
		})
	}
}

// mandatory has the elements that Q.931 clause 3 always asks for, with the least length of their contents.
var mandatory = map[codec.MessageType]map[codec.ElementID]int{
	codec.MsgSetup:             {codec.IEBearerCapability: 1},
	codec.MsgProgress:          {codec.IEProgressIndicator: 2},
	codec.MsgDisconnect:        {codec.IECause: 2},
	codec.MsgStatus:            {codec.IECause: 2, codec.IECallState: 1},
	codec.MsgUserInformation:   {codec.IEUserUser: 1},
	codec.MsgFacility:          {codec.IEFacility: 1},
	codec.MsgCongestionControl: {codec.IECongestionLevel: 0, codec.IECause: 2},
}

// pedant holds back each message that is cut short, lacks a mandatory element, or has an
// unknown one that must be understood (Q.931 5.8.6, 5.8.7.1; 24.008 8.5).
func pedant(p *profile.Profile, role codec.Side) sieve {
	type leg struct {
		at       codec.Interface
		ref      codec.CallRef
		terminal codec.Terminal
	}
	responded, cleared := map[leg]bool{}, map[leg]bool{}
	return func(f codec.Frame, from codec.Side) bool {
		var m codec.Message
		if err := p.Decode(&m, f.Octets, from); err != nil {
			return !errors.Is(err, codec.ErrTruncated)
		}
		if from == role {
			l := leg{f.Interface, m.CallRef.Reply(), f.Terminal}
			if cleared[l] = m.Type.IsClearing() || cleared[l] && m.Type == codec.MsgStatus; m.Type == codec.MsgSetup {
				maps.DeleteFunc(responded, func(other leg, _ bool) bool { return other.at == l.at && other.ref == l.ref })
			}
			return true
		}
		lacks := func(id codec.ElementID, least int) bool { e, ok := m.Find(id); return !ok || len(e.Contents) < least }
		for id, least := range mandatory[m.Type] {
			if lacks(id, least) {
				return false
			}
		}
		if slices.ContainsFunc(m.Elements, func(e codec.Element) bool { return e.Is(0x0E) }) {
			return false
		}
		l := leg{f.Interface, m.CallRef, f.Terminal}
		switch m.Type {
		case codec.MsgCallProceeding, codec.MsgAlerting, codec.MsgConnect:
			responded[l] = responded[l] || p.IsGSM() || !lacks(codec.IEChannelIdentification, 1)
			return responded[l]
		case codec.MsgRelease, codec.MsgReleaseComplete:
			return cleared[l] || !lacks(codec.IECause, 2)
		default:
			return true
		}
	}
}

func TestIgnoringAFaultyMessageDrawsNoFinding(t *testing.T) {
	t.Parallel()
	for _, role := range []codec.Side{codec.Network, codec.User} {
		for _, p := range profile.All() {
			t.Run(fmt.Sprint(role, " ", p.Name), func(t *testing.T) {
				s := &sifted{Target: builtin.For(role), newSieve: pedant}
				s.checkClean(t, Options{Profile: p, Seed: 1, Runs: strictRuns})
			})
		}
	}
}

func TestADeclaredDataLimitIsProbedOnBothSides(t *testing.T) {
	t.Parallel()
	o := Options{Seed: 1, Runs: 300, Settings: profile.Settings{DataLimit: 32}}
	for name, run := range map[string]func(context.Context, target.Target, Options) (*Report, error){"check": Check, "suite": Suite} {
		for actual, wrong := range map[int]bool{31: true, 32: false, 33: true} {
			if r, err := run(t.Context(), trunk{builtin.New(), actual}, o); err != nil || len(r.Findings) > 0 != wrong {
				t.Errorf("%s: a limit of %d gives %q, %v", name, actual, repros(r), err)
			}
		}
	}
}

// A trunk has a limit on user data built in.
type trunk struct {
	target.Target
	limit int
}

func (trunk) Describe() target.Description { return target.Description{} }

func (k trunk) Reset(p *profile.Profile, s profile.Settings) error {
	s.DataLimit = k.limit
	return k.Target.Reset(p, s)
}

func TestWhatFollowsAnIgnoredMessageIsNoFault(t *testing.T) {
	t.Parallel()
	for _, lines := range []string{
		`A SETUP data "a"; B ALERTING data "b", bare`,
		`settings terminals=2; A SETUP data "a"; B1 ALERTING; B2 CONNECT data "b"; A RELEASE bare`,
		`settings announcements=yes; A SETUP; B DISCONNECT; A RELEASE bare; A SETUP`,
		`role user; application SETUP data "a"; network CALL PROCEEDING bare; network PROGRESS data "b"; network CONNECT data "c"`,
		`role user; application SETUP data "a"; network DISCONNECT bare; wait 4s`,
		`role user; network SETUP data "a"; network RELEASE COMPLETE cut 1; network SETUP; network DISCONNECT data "a"`,
	} {
		s, err := scenario.Parse(strings.NewReader("uusfuzz scenario 1\n" + strings.ReplaceAll(lines, ";", "\n")))
		if err != nil {
			t.Fatal(err)
		}
		x := &sifted{Target: builtin.For(s.Role), newSieve: pedant}
		if r, err := scenario.NewPlayer(x).Play(s); err != nil || len(r.Faults) > 0 || x.discards == 0 {
			t.Errorf("%s: %d discarded, %+v, %v", lines, x.discards, r, err)
		}
	}
}
