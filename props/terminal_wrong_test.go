package props

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/lab/faults"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props/internal/shrink"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// A wrongTerminal has one planted fault.
type wrongTerminal struct {
	habits
	// profile is nil for Q.957.
	profile *profile.Profile
	// verdict is the rule and the symptom of the fault.
	verdict string
}

// lax returns a profile that a terminal wrongly takes for base.
func lax(base *profile.Profile, change func(*profile.Profile)) habits {
	p := *base
	change(&p)
	return habits{follows: &p}
}

func addData(m *codec.Message, data []byte) {
	strip(m, codec.IEUserUser)
	m.Elements = append(m.Elements, codec.Element{ID: codec.IEUserUser, Contents: data})
}

func sendsTwice(kind codec.MessageType) habits {
	return habits{send: func(v *variant, m *codec.Message) bool {
		if m.Type == kind {
			v.sent = append(v.sent, codec.Frame{Octets: encoded(m)})
		}
		return true
	}}
}

func changesComponents(kind codec.ComponentKind, change func(*codec.Component)) habits {
	return habits{send: onComponents(func(c *codec.Component) {
		if c.Kind == kind {
			change(c)
		}
	})}
}

var wrongTerminals = map[string]wrongTerminal{
	"cuts what it sends": {sending(cutAt20), nil, "user-data-sent: data cut short"},
	"puts data first":    {sending(faults.DataFirst), nil, "user-well-formed: element out of order"},
	"accepts a service that it neither declares nor has": {habits{
		describe: func(d *target.Description) { d.Services = profile.Implicit },
		receive:  func(_ *variant, m *codec.Message) bool { return m.Type != codec.MsgUserInformation },
	}, nil, "user-info-told"},
	"sends no data in CONNECT": {
		sending(dropData(func(m *codec.Message, _ []byte) bool { return m.Type == codec.MsgConnect })), nil, "user-data-sent: data dropped",
	},
	"sends everything as IA5": {
		sending(onData(func(_ *codec.Message, c []byte) []byte { c[0] = byte(codec.IA5); return c })), nil, "user-data-sent: data altered",
	},
	"sends no More data":           {asking(func(p *codec.Primitive) { p.MoreData = false }), nil, "user-info-sent: More data changed"},
	"sends USER INFORMATION twice": {sendsTwice(codec.MsgUserInformation), nil, "user-sent-origin: data repeated"},
	"loses its queue":              {paces(func([]codec.Primitive) []codec.Primitive { return nil }), nil, "user-info-sent: data dropped"},
	"empties its queue from the back": {
		paces(func(held []codec.Primitive) []codec.Primitive { slices.Reverse(held); return held }), nil, "user-info-sent: data out of order",
	},
	"has one buffer for both directions": {habits{
		receive: func(v *variant, m *codec.Message) bool {
			e, _ := m.Find(codec.IEUserUser)
			v.memory = e.Contents
			return true
		},
		send: func(v *variant, m *codec.Message) bool {
			if _, has := m.Find(codec.IEUserUser); !has && m.Type == codec.MsgAlerting && len(v.memory) > 0 {
				addData(m, v.memory)
			}
			return true
		},
	}, nil, "user-sent-origin: data returned to its sender"},
	"tells data as a C string": {
		telling(func(p *codec.Primitive) { p.UserUser, _, _ = bytes.Cut(p.UserUser, []byte{0}) }), nil, "user-data-told: data cut short",
	},
	"tells no data of clearing": {telling(func(p *codec.Primitive) {
		if p.Kind == codec.TellCleared {
			p.UserUser = nil
		}
	}), nil, "user-data-told: data dropped"},
	"tells no USER INFORMATION": {
		habits{tell: func(_ *variant, p *codec.Primitive) bool { return p.Kind != codec.TellReceived }}, nil, "user-info-told: data dropped",
	},
	"tells the last call's data": {habits{tell: func(v *variant, p *codec.Primitive) bool {
		if p.Kind == codec.TellOffered && p.UserUser == nil {
			p.UserUser = v.memory
		}
		v.memory = p.UserUser
		return true
	}}, nil, "user-told-origin: data of another call"},
	"makes every request preferred": {asking(func(p *codec.Primitive) {
		for i := range p.Requests {
			p.Requests[i].Required = false
		}
	}), nil, "user-request-sent: request changed"},
	"tells no request": {telling(func(p *codec.Primitive) { p.Requests = nil }), nil, "user-request-told: request missing"},
	"accepts what its application rejects": {
		asking(func(p *codec.Primitive) { p.Accept, p.Reject = append(p.Accept, p.Reject...), nil }), nil, "user-answer-sent: answer reversed",
	},
	"sends no acceptance": {asking(func(p *codec.Primitive) { p.Accept = nil }), nil, "user-answer-sent: answer missing"},
	"tells a rejection as an acceptance": {
		telling(func(p *codec.Primitive) { p.Accept, p.Reject = append(p.Accept, p.Reject...), nil }), nil, "user-answer-told: acceptance invented",
	},
	"tells no acceptance": {telling(func(p *codec.Primitive) { p.Accept = nil }), nil, "user-answer-told: answer missing"},
	"clears on data that it cannot read": {habits{tell: func(v *variant, p *codec.Primitive) bool {
		if p.Kind == codec.TellAnswered && len(p.UserUser) > 0 && p.UserUser[0] != byte(codec.IA5) {
			v.next = append(v.next, codec.Primitive{Kind: codec.AskClear, Call: p.Call})
		}
		return true
	}}, nil, "user-call-continues: call cleared"},
	"ignores a SETUP with too much data": {habits{receive: func(v *variant, m *codec.Message) bool {
		e, _ := m.Find(codec.IEUserUser)
		return m.Type != codec.MsgSetup || e.Len() <= v.profile.MaxUserUser
	}}, nil, "user-call-continues: message ignored"},
	"ignores a request that crosses its own": {
		changesComponents(codec.ReturnError, func(c *codec.Component) { c.Kind = 0 }), nil, "user-crossing-request: answer missing",
	},
	"rejects no operation": {changesComponents(codec.Reject, func(c *codec.Component) { c.Kind = 0 }), nil, "user-unknown-operation: answer missing"},
	"crashes on an empty element": {habits{receive: func(_ *variant, m *codec.Message) bool {
		if e, ok := m.Find(codec.IEUserUser); ok && len(e.Contents) == 0 {
			panic("no discriminator")
		}
		return true
	}}, nil, "user-keeps-running: exited"},

	"hangs on More data": {habits{hangsOn: codec.IEMoreData}, nil, "user-keeps-answering: hung"},

	"answers with identifier 1": {
		changesComponents(codec.ReturnResult, func(c *codec.Component) { c.InvokeID = 1 }), nil, "user-answer-origin: wrong invoke identifier",
	},
	"has no size limit":                    {lax(profile.Q957, func(p *profile.Profile) { p.MaxSetupUserUser = 255 }), nil, "user-size-limit: "},
	"sends three messages under service 2": {lax(profile.Q957, func(p *profile.Profile) { p.Service2Messages = 3 }), nil, "user-s2-limit: "},
	"rejects a required service with #16":  {lax(profile.Q957, func(p *profile.Profile) { p.Rejected = 16 }), nil, "user-required-rejection: "},
	"accepts a request that crosses its own": {
		changesComponents(codec.ReturnError, func(c *codec.Component) { c.Kind = codec.ReturnResult }), nil, "user-collision: ",
	},
	"gives no SS version": {habits{send: func(_ *variant, m *codec.Message) bool { return strip(m, codec.IESSVersion) }}, profile.GSM, "user-ss-version: "},
	"goes on without a required service": {
		lax(profile.GSM, func(p *profile.Profile) { p.Procedures &^= profile.CallerClears }), profile.GSM, "user-clears-unanswered: ",
	},

	"sends one DTMF signal": {asking(func(p *codec.Primitive) {
		if p.Kind == codec.AskDTMF {
			p.Digits = p.Digits[:1]
		}
	}), profile.PHSCS, "user-operation-sent: digits changed"},
	"takes an error for a registration": {habits{receive: onComponents(func(c *codec.Component) {
		if c.Kind == codec.ReturnError {
			c.Kind = codec.ReturnResult
		}
	})}, profile.PHSCS, "user-registration-told: success invented"},
	"has a fast clock": {habits{wait: func(_ *variant, d time.Duration) time.Duration { return 2 * d }}, profile.PHSCS, "user-registration-timer: too early"},
	"has a slow clock": {habits{wait: func(_ *variant, d time.Duration) time.Duration { return d / 2 }}, profile.PHSCS, "user-registration-timer: too late"},
	"has another cipher": {
		changesComponents(codec.ReturnResult, func(c *codec.Component) { c.Parameter[len(c.Parameter)-1]++ }), profile.PHSCS, "user-challenge: wrong answer",
	},
	"answers no challenge": {changesComponents(codec.ReturnResult, func(c *codec.Component) { c.Kind = 0 }), profile.PHSCS, "user-challenge: answer missing"},
}

// longestRepro is enough to set up an active call, request service 3, and queue two messages.
const longestRepro = 9

func TestWrongTerminalsAreCaughtAndShrunk(t *testing.T) {
	t.Parallel()
	for name, wrong := range wrongTerminals {
		t.Run(name, func(t *testing.T) {
			x := newVariant(wrong.habits)
			s, fault := firstHit(t, x, cmp.Or(wrong.profile, profile.Q957), wrong.verdict)
			k := shrink.New(t.Context(), scenario.NewPlayer(x).Play, s, fault)
			if k.Minimize(true); len(k.Best.Steps) > longestRepro {
				t.Errorf("the repro has more than %d steps:\n%s", longestRepro, k.Best)
			}
		})
	}
}

// firstHit returns the first sequence that has a fault with the verdict.
func firstHit(t *testing.T, x *variant, p *profile.Profile, verdict string) (*scenario.Scenario, *scenario.Fault) {
	t.Helper()
	player := scenario.NewPlayer(x)
	for i := range DefaultRuns {
		s := sequence(1, i, p, x.Describe())
		result, err := player.Play(s)
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range result.Faults {
			if strings.HasPrefix(string(f.Rule.Name)+": "+string(f.Symptom), verdict) {
				return s, &f
			}
		}
	}
	t.Fatalf("no sequence gives %q", verdict)
	return nil, nil
}

func TestACheckOfAWrongTerminalGivesTheShortestRepro(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]string{
		"cuts what it sends":       `application SETUP data "a"*21`,
		"sends no data in CONNECT": "network SETUP data \"a\"\napplication CONNECT data \"a\"",
		"gives no SS version":      "application SETUP request ",
	} {
		wrong := wrongTerminals[name]
		findings := check(t, newVariant(wrong.habits), Options{Profile: wrong.profile, Seed: 1, Runs: 300}).Findings
		if !slices.ContainsFunc(findings, func(f *Finding) bool {
			return f.Side == codec.User && strings.Contains(f.Scenario.String(), "\n\n"+want) && len(f.Turns) == 1+strings.Count(want, "\n")
		}) {
			t.Errorf("a terminal that %s: got %q, want %q", name, repros(&Report{Findings: findings}), want)
		}
	}
}

func TestNothingThatATerminalDoesUpsetsTheJudge(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 1))
	small := func() uint8 { return uint8(random.IntN(5)) }
	player := scenario.NewPlayer(newVariant(habits{
		send: func(v *variant, m *codec.Message) bool {
			octets := encoded(m)
			octets[random.IntN(len(octets))] ^= 1 << random.IntN(8)
			if small() == 0 {
				v.sent = append(v.sent, codec.Frame{Octets: octets[:len(octets)-random.IntN(2)*random.IntN(len(octets))]}, codec.Frame{})
			}
			return random.IntN(10) > 0
		},
		tell: func(v *variant, p *codec.Primitive) bool {
			if small() == 0 {
				v.told = append(v.told, codec.Primitive{
					Kind: codec.TellOffered + codec.PrimitiveKind(random.IntN(10)), Call: p.Call + codec.CallID(random.IntN(2)), UserUser: make([]byte, small()),
					Requests: []codec.Request{{Service: codec.Service(small())}}, Accept: []codec.Service{codec.Service(small())},
				})
			}
			return random.IntN(10) > 0
		},
	}))
	for _, p := range profile.All() {
		faults := 0
		for i := range 500 {
			result, err := player.Record(sequence(1, i, p, newVariant(habits{}).Describe()))
			if err != nil {
				t.Fatal(err)
			}
			for _, f := range result.Faults {
				turn := result.Turns[f.Turn]
				if faults++; f.Side != codec.User || !isExplained(&f, len(turn.Out)+len(turn.Told)) {
					t.Fatalf("%s: got %+v", p.Name, f)
				}
			}
		}
		if faults == 0 {
			t.Errorf("%s: no fault", p.Name)
		}
	}
}
