package basiccall

import (
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
)

// A reaction is a message back to the sender, with one of the causes if there are any.
type reaction struct {
	t      codec.MessageType
	causes causes
}

// silence is the reaction of ignoring a message.
var silence reaction

func status(among ...codec.CauseValue) reaction { return reaction{codec.MsgStatus, among} }

func release(v codec.CauseValue) []reaction {
	return []reaction{{codec.MsgRelease, causes{v}}, {codec.MsgReleaseComplete, causes{v}}}
}

func (r reaction) String() string {
	switch {
	case r.t == silence.t:
		return "nothing"
	case len(r.causes) == 0:
		return r.t.String()
	}
	return fmt.Sprintf("%v with a cause among %v", r.t, r.causes)
}

func (r reaction) matches(m *message) bool {
	return m != nil && m.Type == r.t && (len(r.causes) == 0 || m.hasCause(r.causes))
}

// firstTo returns the turn's first message with the key, or nil.
func (j *judge) firstTo(k key) *message {
	if i := slices.IndexFunc(j.out, func(m *message) bool { return m.key == k }); i >= 0 {
		return j.out[i]
	}
	return nil
}

// only reports whether one of the reactions is all that the network did.
func (j *judge) only(reactions ...reaction) bool {
	return slices.ContainsFunc(reactions, func(r reaction) bool {
		if len(j.out) == 0 {
			return r.t == silence.t
		}
		return len(j.out) == 1 && r.t != silence.t && r.matches(j.firstTo(j.in.key))
	})
}

func (j *judge) demandOnly(rule model.Rule, symptom model.Symptom, reactions ...reaction) {
	if !j.only(reactions...) {
		j.missing(rule, symptom, fmt.Sprintf("just one of %q", reactions))
	}
}

// demand is for a reaction that other messages may go with.
func (j *judge) demand(rule model.Rule, symptom model.Symptom, r reaction) {
	if !slices.ContainsFunc(j.out, func(m *message) bool { return m.key == j.in.key && r.matches(m) }) {
		j.missing(rule, symptom, r.String())
	}
}

// checkNoFalseError judges the errors that the network reports of a message that it takes.
func (j *judge) checkNoFalseError(f flaws) {
	untrue := causes{
		codec.CauseInvalidCallReference, codec.CauseMandatoryElementMissing, codec.CauseMessageTypeUnknown,
		codec.CauseMessageUnexpected, codec.CauseWrongCallState,
	}
	if !f.optional {
		untrue = append(untrue, codec.CauseElementUnknown, codec.CauseInvalidElementContents)
	}
	untrue = slices.DeleteFunc(untrue, func(v codec.CauseValue) bool { return slices.Contains(f.refusals(), v) })
	for _, m := range j.out {
		if m.key == j.in.key && m.hasCause(untrue) {
			j.breach(soundRule, "sound message refused", m, fmt.Sprintf("no cause among %v", untrue), m.String())
		}
	}
}

// checkRejects demands a reason for each reject: a component that is not one itself
// (B-IF2.01 6.3.6.1).
func (j *judge) checkRejects() {
	isReject := func(c *codec.Component) bool { return c.Kind == codec.Reject }
	if j.in.count(isReject) == 0 {
		return
	}
	most := j.in.count(func(c *codec.Component) bool { return !isReject(c) })
	for _, m := range j.out {
		if m.count(isReject) > most {
			j.breach(soundRule, "reject rejected", m, fmt.Sprintf("at most %d rejects", most), m.String())
		}
	}
}
