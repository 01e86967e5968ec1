package model

import (
	"errors"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A Config describes the network that is judged.
type Config struct {
	Profile  *profile.Profile
	Settings profile.Settings
	// Services are those that the network declares. It may refuse the others in
	// any way. None means all of the profile's.
	Services profile.Services
	// BasicRate means call references of one octet instead of two.
	BasicRate bool
	// Tolerance is how much earlier or later than its value a timer may expire.
	Tolerance time.Duration
}

// A Judge follows the calls of one network. Make one with [New]. It is not safe
// for concurrent use.
type Judge struct {
	reader
	now time.Duration
	// calls holds those that are not over, and some that are: it had kept many
	// when they were last dropped.
	calls []*call
	kept  int
	// legs holds the last leg that had each key.
	legs      map[legKey]*leg
	exercised []int
	history   [remembered]sending
	sendings  int

	// The step being judged. During a wait, in is nil.
	in         *message
	out        []*message
	violations []Violation
}

// New returns a judge for a network that has no calls, at time 0.
func New(c Config) *Judge {
	j := &Judge{legs: map[legKey]*leg{}, exercised: make([]int, len(catalogue))}
	j.Reset(c)
	return j
}

// Reset starts again as [New] does, but keeps the counts of [Judge.Exercised].
func (j *Judge) Reset(c Config) {
	if c.Services == 0 {
		c.Services = c.Profile.Services
	}
	c.Profile = c.Settings.Adjust(c.Profile)
	j.config, j.now, j.calls, j.kept, j.sendings = c, 0, j.calls[:0], 0, 0
	clear(j.legs)
}

// Send judges the messages out, which the network sent because a user sent in.
// The result is valid until the next call of a method. The frames are not kept.
func (j *Judge) Send(in codec.Frame, out []codec.Frame) []Violation {
	j.begin(out)
	j.in = j.read(len(out), in, codec.User)
	j.receive(j.in)
	j.remember(j.in)
	switch l := j.in.leg; {
	case j.config.Tolerance > 0:
		// In real time a timer may expire during any step.
		j.runTimers()
		return j.finish(j.calls...)
	case l != nil:
		return j.finish(l.call)
	}
	return j.finish()
}

// Wait judges the messages out, which the network sent while d went by. The
// result is as for [Judge.Send].
func (j *Judge) Wait(d time.Duration, out []codec.Frame) []Violation {
	j.begin(out)
	j.now += max(d, 0)
	j.bindOutputs()
	j.dropFinished()
	j.runTimers()
	return j.finish(j.calls...)
}

func (j *Judge) runTimers() {
	for _, c := range j.calls {
		if !c.loose && c.phase == active {
			j.expireT1(c)
			j.replenish(c)
		}
		if !c.loose && j.config.Profile.Has(profile.CellStation) {
			j.expireAuthentication(c)
			j.expireRegistration(c)
		}
	}
}

// Exited returns the violation of a network that exited or crashed.
func (j *Judge) Exited(reason string) Violation {
	return Violation{Rule: keepsRunning.under(j.config.Profile), Side: codec.Network, Symptom: "exited", Allowed: "any answer", Came: reason, Output: NoOutput}
}

// Hung returns the violation of a network that stopped answering.
func (j *Judge) Hung(reason string) Violation {
	return Violation{Rule: keepsAnswering.under(j.config.Profile), Side: codec.Network, Symptom: "hung", Allowed: "any answer", Came: reason, Output: NoOutput}
}

// Exercised returns how often each rule has been put to the test, whether it
// held or not. It has an entry for every rule of the present profile.
func (j *Judge) Exercised() map[RuleName]int {
	counts := make(map[RuleName]int, len(catalogue))
	for id, n := range j.exercised {
		if ruleID(id).appliesTo(j.config.Profile, codec.Network) {
			counts[catalogue[id].name] = n
		}
	}
	return counts
}

func (j *Judge) begin(out []codec.Frame) {
	j.in, j.out, j.violations = nil, j.out[:0], j.violations[:0]
	j.exercise(keepsRunning)
	j.exercise(keepsAnswering)
	for i, f := range out {
		j.out = append(j.out, j.read(i, f, codec.Network))
	}
}

// finish judges what no procedure has dealt with, and moves the calls on. Only the
// calls given can have an answer due.
func (j *Judge) finish(calls ...*call) []Violation {
	if j.config.Profile.Has(profile.CellStation) {
		j.judgeOperations(calls)
	}
	for _, m := range j.out {
		j.checkForm(m)
		if m.leg != nil {
			j.judgeAnswers(m)
			j.endAnnouncement(m)
			j.judgeInterworking(m)
		}
	}
	for _, c := range calls {
		j.collectAnswers(c)
	}
	for _, m := range j.out {
		if m.leg != nil {
			j.judgeRepeat(m)
			j.judgeRetainedData(m)
			j.judgeHeldData(m)
			j.judgeQueuedInformation(m)
		}
		j.judgeUnexplained(m)
		j.follow(m)
	}
	if in := j.in; in != nil && in.leg != nil && in.leg.released {
		in.leg.release()
	}
	return j.violations
}

// checkForm checks that a message of the network's can be decoded.
func (j *Judge) checkForm(m *message) {
	// Another protocol may share the link, and what comes back from garbage is
	// the network's own affair.
	if len(m.octets) > 0 && !j.speaks(m.octets) ||
		j.in != nil && (!j.in.readable || j.in.damaged) {
		return
	}
	j.exercise(wellFormed)
	if err, ok := errors.AsType[*codec.Error](m.err); ok {
		j.breach(wellFormed, Symptom(err.Kind.Error()), m, "a message that can be decoded", err.Error())
	} else if m.Type == codec.MsgCongestionControl && j.config.Profile.Protocol == codec.GSMCallControl {
		j.checkSpareHalf(m)
	}
}

// declares reports whether the network declares any of the services.
func (rd *reader) declares(services profile.Services) bool { return rd.config.Services&services != 0 }

// The groups of services that bring a message or element into use.
const (
	anyService1    = profile.Implicit | profile.Explicit1
	anyExplicit    = profile.Explicit1 | profile.Explicit2 | profile.Explicit3
	anyInformation = profile.Explicit2 | profile.Explicit3
)
