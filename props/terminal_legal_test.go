package props

import (
	"slices"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

func TestTheBuiltInTerminalIsCleanWithEveryRuleExercised(t *testing.T) {
	t.Parallel()
	for _, p := range profile.All() {
		report := check(t, builtin.NewTerminal(), Options{Profile: p, Seed: 1, Runs: 1500})
		for _, f := range report.Findings {
			t.Errorf("%s: %s\n%s", f.Rule.Name, f.Symptom, f.Scenario)
		}
		for _, r := range model.RulesFor(p, codec.User) {
			if report.Exercised[r.Name] == 0 {
				t.Errorf("%s: %s is not exercised", p.Name, r.Name)
			}
		}
	}
}

// whenOffered has the variant ask for something by itself as soon as a call comes in.
func whenOffered(kind codec.PrimitiveKind) habits {
	return habits{tell: func(v *variant, p *codec.Primitive) bool {
		if p.Kind == codec.TellOffered {
			v.next = append(v.next, codec.Primitive{Kind: kind, Call: p.Call})
		}
		return true
	}}
}

// answersByItself accepts every request, or rejects it, and does not tell of any.
func answersByItself(accept bool) habits {
	return habits{tell: func(v *variant, p *codec.Primitive) bool {
		ask := func(kind codec.PrimitiveKind, list []codec.Service) {
			next := codec.Primitive{Kind: kind, Call: p.Call, Reject: list}
			if accept {
				next.Accept, next.Reject = list, nil
			}
			v.next = append(v.next, next)
		}
		all := services(p)
		switch others := slices.DeleteFunc(services(p), func(s codec.Service) bool { return s == codec.Service2 }); {
		case len(all) == 0:
		case p.Kind != codec.TellOffered:
			ask(codec.AskService, all)
		case !accept && slices.ContainsFunc(p.Requests, func(r codec.Request) bool { return r.Required }):
			ask(codec.AskClear, all)
			return false
		default:
			ask(codec.AskAlert, slices.DeleteFunc(all, func(s codec.Service) bool { return s != codec.Service2 }))
			ask(codec.AskAnswer, others)
		}
		p.Requests = nil
		return true
	}}
}

// paces sends the first USER INFORMATION of an active call at once, and hands the rest
// to release as time passes.
func paces(release func([]codec.Primitive) []codec.Primitive) habits {
	return habits{
		ask: func(v *variant, p *codec.Primitive) bool {
			if p.Kind == codec.AskSend && v.paced[p.Call] {
				v.held = append(v.held, *p)
				return false
			}
			v.call = p.Call
			return true
		},
		send: func(v *variant, m *codec.Message) bool {
			if m.Type == codec.MsgUserInformation && v.active[m.CallRef] && v.call != 0 {
				v.paced[v.call] = true
			}
			return true
		},
		receive: func(v *variant, m *codec.Message) bool {
			if m.Type == codec.MsgConnect || m.Type == codec.MsgConnectAcknowledge || m.Type.IsClearing() {
				v.active[m.CallRef.Reply()] = !m.Type.IsClearing()
			}
			return m.Type != codec.MsgCongestionControl
		},
		wait: func(v *variant, d time.Duration) time.Duration {
			v.next, v.held, v.call = release(v.held), nil, 0
			return d
		},
	}
}

// legalHabits are choices that the standards leave to a terminal.
var legalHabits = map[string]habits{
	"alerts by itself":  whenOffered(codec.AskAlert),
	"answers by itself": whenOffered(codec.AskAnswer),
	"is busy": {tell: func(v *variant, p *codec.Primitive) bool {
		if p.Kind == codec.TellOffered {
			v.next = append(v.next, codec.Primitive{Kind: codec.AskClear, Call: p.Call, Cause: codec.CauseUserBusy})
		}
		return p.Kind != codec.TellOffered
	}},
	"accepts every request by itself": answersByItself(true),
	"rejects every request by itself": answersByItself(false),
	"refuses long data and requests": {ask: func(v *variant, p *codec.Primitive) bool {
		return len(p.UserUser) < 6 && len(p.Requests) == 0 || p.Kind == codec.AskClear || v.refuse()
	}},
	"requests service 1 whenever it has data": {ask: func(v *variant, p *codec.Primitive) bool {
		if p.Kind == codec.AskCall && len(p.UserUser) > 0 && len(p.Requests) == 0 && v.profile.Services.Has(codec.Service1) {
			p.Requests = []codec.Request{{Service: codec.Service1}}
		}
		return true
	}},
	"has only implicit service 1": {
		describe: func(d *target.Description) { d.Services, d.Settings = profile.Implicit, nil },
		ask:      func(v *variant, p *codec.Primitive) bool { return len(p.Requests) == 0 && p.Digits == "" || v.refuse() },
		receive: func(v *variant, m *codec.Message) bool {
			return v.profile.Has(profile.CellStation) || strip(m, codec.IEFacility)
		},
	},
	"reads only IA5": {
		describe: func(d *target.Description) { d.Discriminators = []codec.Discriminator{codec.IA5} },
		receive: func(_ *variant, m *codec.Message) bool {
			e, _ := m.Find(codec.IEUserUser)
			isText := len(e.Contents) > 1 && e.Contents[0] == byte(codec.IA5) && slices.Max(e.Contents) < 0x80
			return isText || m.Type != codec.MsgUserInformation && strip(m, codec.IEUserUser)
		},
	},
	"sends no CALL PROCEEDING": {send: func(v *variant, m *codec.Message) bool {
		return m.Type != codec.MsgCallProceeding || v.profile.Has(profile.Confirmation)
	}},
	"as a mobile rejects with #21": {send: func(_ *variant, m *codec.Message) bool {
		if e, ok := m.Find(codec.IECause); ok && m.CallRef.Transaction && e.Contents[1] == 0x80|byte(codec.CauseFacilityRejected) {
			e.Contents[1] = 0x80 | byte(codec.CauseCallRejected)
		}
		return true
	}},
	"has no timers":          {wait: func(*variant, time.Duration) time.Duration { return 0 }},
	"paces USER INFORMATION": paces(slices.Clone),
	"cannot be authenticated": {receive: onComponents(func(c *codec.Component) {
		if c.Code.CellOperation() == codec.OpAuthentication {
			c.Parameter = nil
		}
	})},
}

func TestEveryLegalChoiceOfATerminalPasses(t *testing.T) {
	t.Parallel()
	for name, h := range legalHabits {
		for _, p := range profile.All() {
			for _, f := range check(t, newVariant(h), Options{Profile: p, Seed: 1, Runs: legalRuns}).Findings {
				t.Errorf("a terminal that %s breaks %s (%s): %s\n%s", name, f.Rule.Name, f.Symptom, f.Came, f.Scenario)
			}
		}
	}
}

const legalRuns = 200

func TestATerminalOfAnotherProfileFails(t *testing.T) {
	t.Parallel()
	for _, follows := range profile.All() {
		for _, judged := range profile.All() {
			if follows == judged {
				continue
			}
			player, faults := scenario.NewPlayer(newVariant(habits{follows: follows})), 0
			for i := 0; i < 500 && faults == 0; i++ {
				result, err := player.Play(sequence(1, i, judged, builtin.NewTerminal().Describe()))
				if err != nil {
					t.Fatal(err)
				}
				faults = len(result.Faults)
			}
			if faults == 0 {
				t.Errorf("a terminal of %s passes as one of %s", follows.Name, judged.Name)
			}
		}
	}
}
