package model

import (
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
)

// A Violation is one breach of a rule.
type Violation struct {
	Rule Rule
	// Side is who broke the rule.
	Side    codec.Side
	Symptom Symptom
	// Allowed and Came say, for people, what the rule allows and what happened.
	Allowed, Came string
	// Output is the index of the message at fault among those that the network
	// sent in this step, or [NoOutput].
	Output int

	// Message is the type of the message at fault, or 0 if the fault is a missing one.
	Message codec.MessageType
	// Sent and Got are the user data that was due and that which came, where the fault is
	// that they differ. Each starts with its discriminator, or is empty for none.
	Sent, Got string
}

// NoOutput is the [Violation.Output] of a fault that is a missing message.
const NoOutput = -1

// A Symptom tells apart the ways in which one rule is broken. It is a few words
// that do not depend on the lengths, data or identifiers in the messages.
type Symptom string

// The symptoms that a caller may need to know by name. There are others.
const (
	// DataDropped means that user data did not arrive, DataCut that only its
	// start did, and DataAltered that it changed in another way.
	DataDropped Symptom = "data dropped"
	DataCut     Symptom = "data cut short"
	DataAltered Symptom = "data altered"

	// These four are for data that was not due, by where it came from: the user
	// who gets it, another message of the other user's, another call, or nowhere.
	DataReturned  Symptom = "data returned to its sender"
	DataMisplaced Symptom = "data of another message"
	DataLeaked    Symptom = "data of another call"
	DataInvented  Symptom = "data invented"

	// WrongInvokeID means that an answer names no invoke of its receiver.
	WrongInvokeID Symptom = "wrong invoke identifier"
	// WrongCause means that the right message came with another cause.
	WrongCause Symptom = "wrong cause"
)

const (
	dataDelivered  Symptom = "data delivered"
	noStatus       Symptom = "no STATUS"
	wrongMessage   Symptom = "wrong message"
	answerMissing  Symptom = "answer missing"
	requestMissing Symptom = "request missing"
	callCleared    Symptom = "call cleared"
	callNotCleared Symptom = "call not cleared"
	notPassedOn    Symptom = "message not passed on"
)

// exercise notes that a rule is being put to the test.
func (j *Judge) exercise(rule ruleID) { j.exercised[rule]++ }

// breach reports a violation. The message at fault may be nil.
func (j *Judge) breach(rule ruleID, symptom Symptom, at *message, allowed, came string) {
	j.exercised[rule] = max(j.exercised[rule], 1)
	v := Violation{Rule: rule.under(j.config.Profile), Side: codec.Network, Symptom: symptom, Allowed: allowed, Came: came, Output: NoOutput}
	if at != nil {
		v.Output, v.Message = at.index, at.Type
	}
	j.violations = append(j.violations, v)
}

// sentTo says in words what the network sent on l in this step.
func (j *Judge) sentTo(l *leg) string {
	var names []string
	for _, m := range j.out {
		if m.leg == l {
			names = append(names, m.withCauses())
		}
	}
	if names == nil {
		return "nothing to " + l.String()
	}
	return strings.Join(names, ", ") + " to " + l.String()
}

func causeList(causes []codec.CauseValue, conjunction string) string {
	words := make([]string, len(causes))
	for i, c := range causes {
		words[i] = c.String()
	}
	return strings.Join(words, conjunction)
}
