package model

import (
	"slices"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A TerminalConfig describes the terminal that is judged.
type TerminalConfig struct {
	Config
	// Discriminators are those of the user data that it can read. None means all.
	Discriminators []codec.Discriminator
}

// A Reaction is what a terminal did in one step. A [Violation.Output] counts through
// Sent and then through Told.
type Reaction struct {
	Sent []codec.Frame
	Told []codec.Primitive
}

// A TerminalJudge follows the calls of one terminal, from its network's side and from
// its application's. An [Observer] judges the wire for it. It keeps nothing that it is
// handed, each result is valid until its next call, and it is not safe for concurrent use.
type TerminalJudge struct {
	config   TerminalConfig
	observer *Observer
	// before is the time at which the step began.
	before, now time.Duration
	calls       []*terminalCall
	// payloads is all user data so far, and garbage the network's malformed messages.
	payloads  []*payload
	garbage   [][]byte
	exercised []int
	// marks counts the messages that the observer has seen.
	marks int

	// The step being judged.
	sent       []*terminalMessage
	told       []codec.Primitive
	violations []Violation
	messages   []*terminalMessage
	facility   codec.Facility
}

// NewTerminalJudge returns a judge for a terminal that has no calls, at time 0.
func NewTerminalJudge(c TerminalConfig) *TerminalJudge {
	j := &TerminalJudge{observer: NewObserver(c.Config), exercised: make([]int, len(catalogue))}
	j.Reset(c)
	return j
}

// Reset starts again, but keeps the counts of [TerminalJudge.Exercised].
func (j *TerminalJudge) Reset(c TerminalConfig) {
	if c.Services == 0 {
		c.Services = c.Profile.Services
	}
	j.observer.Reset(c.Config)
	c.Profile = c.Settings.Adjust(c.Profile)
	j.config, j.now, j.calls, j.payloads, j.garbage = c, 0, j.calls[:0], j.payloads[:0], j.garbage[:0]
}

// Receive judges what the terminal did because the network sent in.
func (j *TerminalJudge) Receive(in codec.Frame, r Reaction) []Violation {
	j.begin(0, r)
	m := j.read(len(r.Sent), in.Octets, codec.Network)
	c := j.receive(m)
	j.react(c, false)
	j.observe(m)
	if c != nil && !c.loose {
		j.settleReceived(c, m)
	}
	return j.finish()
}

// Ask judges what the terminal did because its application asked for p.
func (j *TerminalJudge) Ask(p codec.Primitive, r Reaction) []Violation {
	j.begin(0, r)
	a := j.take(&p)
	j.react(a.call, p.Kind.Opens())
	j.observe(nil)
	j.settleAsked(a)
	return j.finish()
}

// Wait judges what the terminal did while d went by.
func (j *TerminalJudge) Wait(d time.Duration, r Reaction) []Violation {
	j.begin(max(d, 0), r)
	waiting := slices.DeleteFunc(slices.Clone(j.calls), func(c *terminalCall) bool { return c.loose || c.stage != stageRegistering })
	j.react(nil, false)
	j.observe(nil)
	for _, c := range waiting {
		j.judgeRegistrationTimer(c)
	}
	return j.finish()
}

// Exited returns the violation of a terminal that exited or crashed.
func (j *TerminalJudge) Exited(reason string) Violation {
	return j.violation(userKeepsRunning, "exited", NoOutput, "any answer", reason)
}

// Hung returns the violation of a terminal that stopped answering.
func (j *TerminalJudge) Hung(reason string) Violation {
	return j.violation(userKeepsAnswering, "hung", NoOutput, "any answer", reason)
}

// Exercised returns how often each rule has been put to the test, whether it held or
// not. It has an entry for every rule that the present profile has for a user.
func (j *TerminalJudge) Exercised() map[RuleName]int {
	counts := j.observer.Exercised(codec.User)
	for id, n := range j.exercised {
		if ruleID(id).appliesTo(j.config.Profile, codec.User) {
			counts[catalogue[id].name] += n
		}
	}
	return counts
}

func (j *TerminalJudge) begin(d time.Duration, r Reaction) {
	j.before, j.now = j.now, j.now+d
	j.sent, j.told, j.violations = j.sent[:0], r.Told, j.violations[:0]
	j.exercised[userKeepsRunning]++
	j.exercised[userKeepsAnswering]++
	for i, f := range r.Sent {
		j.sent = append(j.sent, j.read(i, f.Octets, codec.User))
	}
}

// react follows all that the terminal did. The step is about the call c, if any, which
// the application may be opening.
func (j *TerminalJudge) react(c *terminalCall, opening bool) {
	for i := range j.told {
		if j.told[i].Kind == codec.TellOffered {
			j.nameOffered(c, j.told[i].Call)
		}
	}
	for _, m := range j.sent {
		if m.readable {
			j.followSent(m, c, opening)
		}
	}
	for i := range j.told {
		if j.told[i].Kind != codec.TellRefused {
			j.followTold(i)
		}
	}
}

// finish judges the deadlines that have come.
func (j *TerminalJudge) finish() []Violation {
	for _, c := range j.calls {
		if c.over {
			c.letGo()
		}
		j.expireHeld(c)
		j.expireChallenge(c)
	}
	return j.violations
}

func (j *TerminalJudge) violation(rule ruleID, symptom Symptom, output int, allowed, came string) Violation {
	return Violation{Rule: rule.under(j.config.Profile), Side: codec.User, Symptom: symptom, Allowed: allowed, Came: came, Output: output}
}

func (j *TerminalJudge) breach(rule ruleID, symptom Symptom, output int, allowed, came string) {
	j.exercised[rule] = max(j.exercised[rule], 1)
	j.violations = append(j.violations, j.violation(rule, symptom, output, allowed, came))
}

// holds notes that a rule is put to the test, and returns whether it holds.
func (j *TerminalJudge) holds(rule ruleID, ok bool) bool {
	j.exercised[rule]++
	return ok
}

func (j *TerminalJudge) declares(services profile.Services) bool {
	return j.config.Services&services != 0
}

// sentOn returns the first message that the terminal sent on c in this step and that
// matches, or nil.
func (j *TerminalJudge) sentOn(c *terminalCall, matches func(*terminalMessage) bool) *terminalMessage {
	for _, m := range j.sent {
		if m.call == c && matches(m) {
			return m
		}
	}
	return nil
}

func (j *TerminalJudge) clearingOn(c *terminalCall) *terminalMessage {
	return j.sentOn(c, func(m *terminalMessage) bool { return m.Type.IsClearing() })
}

// toldOn is sentOn for what the application was told. It returns an index, or -1.
func (j *TerminalJudge) toldOn(c *terminalCall, matches func(*codec.Primitive) bool) int {
	for i := range j.told {
		if p := &j.told[i]; p.Call == c.id && c.id != 0 && matches(p) {
			return i
		}
	}
	return -1
}

func (j *TerminalJudge) wasTold(c *terminalCall, kind codec.PrimitiveKind) bool {
	return j.toldOn(c, func(p *codec.Primitive) bool { return p.Kind == kind }) >= 0
}

// didOn says in words what the terminal did on c in this step.
func (j *TerminalJudge) didOn(c *terminalCall) string {
	var deeds []string
	for _, m := range j.sent {
		if m.call == c {
			deeds = append(deeds, m.String())
		}
	}
	for _, p := range j.told {
		if p.Call == c.id && c.id != 0 {
			deeds = append(deeds, toldWords(p.Kind))
		}
	}
	if deeds == nil {
		return "nothing"
	}
	return strings.Join(deeds, ", ")
}

func toldWords(kind codec.PrimitiveKind) string { return `"` + kind.String() + `" to the application` }
