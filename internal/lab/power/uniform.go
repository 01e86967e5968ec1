//go:build unix

package main

import (
	"math/rand/v2"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// uniform is plain random search. It has the messages, items and settings of check's
// generator, draws each uniformly, and knows nothing of a call's state or of boundaries.
type uniform struct {
	*rand.Rand
	profile *profile.Profile
}

var messageTypes = []codec.MessageType{
	codec.MsgSetup, codec.MsgCallProceeding, codec.MsgAlerting, codec.MsgConnect, codec.MsgConnectAcknowledge, codec.MsgProgress,
	codec.MsgDisconnect, codec.MsgRelease, codec.MsgReleaseComplete, codec.MsgUserInformation, codec.MsgFacility,
	codec.MsgCongestionControl, codec.MsgInformation, codec.MsgStatusEnquiry, codec.MsgStatus, codec.MsgRegister,
}

// settingValues holds the values of each setting that is no parameter.
var settingValues = map[profile.Key][]string{
	profile.KeyUnsubscribed: {"1", "2", "3", "1,2", "1,3", "2,3", "1,2,3"}, profile.KeyUnavailable: {"1", "2", "3", "1,2", "1,3", "2,3", "1,2,3"},
	profile.KeyAnnouncements: {"yes"}, profile.KeyTerminals: {"2", "3", "4"}, profile.KeyOverlap: {"yes"},
	profile.KeyInterworking: {"network", "user"}, profile.KeyPrivate: {"A", "B", "A,B"}, profile.KeyScreening: {"0"},
	profile.KeyForwarding: {"unconditional", "busy", "no-reply", "not-reachable"}, profile.KeyForwardedData: {"barred"},
	profile.KeyAuthenticate: {"outgoing", "incoming", "registration", "outgoing,incoming,registration"},
}

func pick[T any](u uniform, values ...T) T { return values[u.IntN(len(values))] }

// sometimes decides on an option. At one in two, hardly a scenario would be free of them.
func (u uniform) sometimes() bool { return u.IntN(4) == 0 }

func (u uniform) scenario() *scenario.Scenario {
	const mostSteps, mostCalls, longestWait = 60, 3, 40_000
	s := &scenario.Scenario{Profile: u.profile}
	for _, key := range u.profile.Keys {
		if values := settingValues[key]; values != nil && u.sometimes() {
			_ = s.Settings.Set(key, pick(u, values...)) // They are valid.
		}
	}
	calls := 1 + u.IntN(mostCalls)
	s.Steps = make([]scenario.Step, 1+u.IntN(mostSteps))
	for i := range s.Steps {
		step := &s.Steps[i]
		if u.IntN(len(messageTypes)+1) == 0 {
			step.Kind, step.Duration = scenario.Wait, time.Duration(1+u.IntN(longestWait))*time.Millisecond
			continue
		}
		step.From, step.Call, step.Message = pick(u, codec.A, codec.B), scenario.CallNumber(1+u.IntN(calls)), u.message()
		if step.From == codec.B && s.Settings.Terminals > 0 {
			step.Terminal = codec.Terminal(1 + u.IntN(int(s.Settings.Terminals)))
		}
		if step.Type == codec.MsgUserInformation {
			step.Count, step.MoreData = 1+u.IntN(u.profile.Flow.Burst+4), u.sometimes()
		}
		step.Overlap = s.Settings.Overlap && (step.Type == codec.MsgSetup || step.Type == codec.MsgInformation) && u.IntN(2) == 0
	}
	return s
}

func (u uniform) message() scenario.Message {
	const longestContents, causes = 178, 127
	m := scenario.Message{Type: pick(u, messageTypes...), HasUserUser: u.IntN(2) == 0}
	if m.HasUserUser {
		contents := make([]byte, u.IntN(longestContents+1))
		for i := range contents {
			contents[i] = byte(u.Uint32())
		}
		m.UserUser = scenario.Octets(contents)
	}
	if m.Type.IsClearing() && u.sometimes() {
		m.Cause = codec.CauseValue(1 + u.IntN(causes))
	}
	for range u.IntN(4) {
		m.Components = append(m.Components, u.component())
	}
	if m.Separate = len(m.Components) > 1 && !u.profile.Has(profile.SSComponents) && u.sometimes(); u.sometimes() {
		m.Extra = "\x55\x02\x7e\x00"
	}
	return m
}

func (u uniform) component() scenario.Component {
	c := pick(u, scenario.Component{Kind: scenario.Request}, scenario.Component{Kind: scenario.Accept}, scenario.Component{Kind: scenario.Reject},
		scenario.Component{Kind: scenario.Unrecognized}, scenario.Component{Kind: scenario.Operation, Code: 99})
	if c.Kind != scenario.Operation {
		c.Service = pick(u, codec.Service1, codec.Service2, codec.Service3)
	}
	if u.profile.Has(profile.CellStation) && u.IntN(2) == 0 {
		return pick(u, scenario.Component{Kind: scenario.DTMF, Octets: "1"}, scenario.Component{Kind: scenario.Handover, Code: int32(1 + u.IntN(3))},
			scenario.Component{Kind: scenario.Registration}, scenario.Component{Kind: scenario.Response},
			scenario.Component{Kind: scenario.WrongResponse}, scenario.Component{Kind: scenario.Failure, Code: 3})
	}
	if c.Kind == scenario.Request {
		if c.Required = u.IntN(2) == 0; c.Required == u.profile.Request.TrueIsRequired && u.sometimes() {
			c.True = uint8(1 + u.IntN(255))
		}
		if most := int(u.profile.MaxInvokeID); u.sometimes() {
			c.ID, c.HasID = codec.InvokeID(u.IntN(2*most+2)-most-1), true
		}
	}
	if !u.profile.Has(profile.SSComponents) && u.sometimes() {
		c.Form = pick(u, codec.Long, 2, codec.Indefinite)
	}
	return c
}
