// Package scenario holds message sequences: as values, as text, and played against
// a target under the eye of the model.
//
// A scenario is symbolic. It says "B accepts service 3", and the player supplies
// the call reference and invoke identifier that the target chose. It therefore
// replays on any target. docs/reference/scenarios.md describes the text.
package scenario

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A Scenario is what two users do to a network that has just been reset, or what a
// network and an application do to a terminal.
type Scenario struct {
	// Comment holds the lines of the comment that opens the text.
	Comment  []string
	Profile  *profile.Profile
	Settings profile.Settings
	Steps    []Step
	// Role is the side that the target plays. For a terminal, the steps from A are the
	// network's messages and those from B the requests of its application.
	Role codec.Side
}

// Clone returns a copy of s that shares nothing that may be changed.
func (s *Scenario) Clone() *Scenario {
	c := *s
	c.Comment, c.Steps = slices.Clone(s.Comment), slices.Clone(s.Steps)
	for i := range c.Steps {
		c.Steps[i] = c.Steps[i].clone()
	}
	return &c
}

func (s *Step) clone() Step {
	c := *s
	c.Components, c.Details = slices.Clone(s.Components), slices.Clone(s.Details)
	return c
}

// A StepKind says what a step does.
type StepKind uint8

// The kinds of step.
const (
	Send  StepKind = iota // a user sends a message of a call
	Raw                   // a user sends octets as they are
	Wait                  // time passes
	Reset                 // the network is told to forget every call
)

// A CallNumber names a call in a scenario, from 1 to [MaxCall]. It is the value of
// the call's reference at A, or one more than GSM's transaction identifier. A later SETUP with the same number reuses the reference.
type CallNumber uint8

// MaxCall is the highest value that a call reference of one octet holds.
const MaxCall CallNumber = 127

// Octets are bytes that do not change, so that copies of a step can share them.
type Octets string

// A Step is one line of a scenario, whose repeats are written out. Only the fields of its kind count.
type Step struct {
	Kind StepKind
	// Duration is the length of a wait, in whole milliseconds.
	Duration time.Duration
	// From is the interface of the user who sends.
	From codec.Interface
	// Terminal is which of B's terminals sends, under the setting terminals; 0 counts as 1.
	Terminal codec.Terminal
	// Octets is the whole message of a raw step.
	Octets Octets

	// Call is the call that the message belongs to; 0 counts as 1.
	Call CallNumber
	// Count is how many times the message is sent; 0 counts as 1.
	Count int
	Message
}

// A Message is a message in symbols. The player adds the mandatory elements.
type Message struct {
	Type codec.MessageType
	// UserUser is the contents of a User-user element, discriminator first. It
	// counts only with HasUserUser.
	UserUser    Octets
	HasUserUser bool
	MoreData    bool
	// Cause replaces the usual cause of the message type when it is not 0.
	Cause codec.CauseValue
	// State is the call state that a STATUS reports.
	State codec.CallState
	// Progress is the description in a Progress indicator, if it is not 0.
	Progress codec.ProgressDescription
	// Ready makes a CONGESTION CONTROL say "receiver ready".
	Ready bool
	// Overlap moves the called number and Sending complete from SETUP to INFORMATION.
	Overlap bool
	// SSVersion, if it is not 0, replaces the version 3 that a mobile gives with an invoke.
	SSVersion  codec.SSVersion
	Components []Component
	// Separate gives each component a Facility element of its own.
	Separate bool

	// NewCall makes a SETUP from B place a call, which A is then offered. Without it, B's
	// messages are on the call that B was offered.
	NewCall bool
	// Reference, if it is not 0, is the call reference of a SETUP that places a call, in
	// place of the call's number. It is above [MaxCall], and counts only in two octets.
	Reference codec.CallRefValue
	// Details has at most one of each kind.
	Details []Detail

	// Header is how the user data is written over SIP.
	Header HeaderForm
	// Refers makes B's FACILITY a REFER and its refusal a redirection, with the user data in the
	// URI to be called. It too counts only over SIP.
	Refers bool

	// Extra is the octets of further elements.
	Extra Octets
	// Bare leaves out the mandatory elements.
	Bare bool
	// Cut is the number of octets to take off the end of the message.
	Cut int
}

// A ComponentKind says what a component means.
type ComponentKind uint8

// The kinds of component.
const (
	Request      ComponentKind = iota // an invoke of the UUS operation
	Accept                            // the result for the network's request
	Reject                            // the error rejectedByUser for it
	Unrecognized                      // a reject of it, as an unknown operation
	Operation                         // an invoke of another operation
	RawComponent                      // octets as they are
	Refuse                            // the error rejectedByNetwork, from a network

	// The operations of a PHS cell station.

	DTMF          // an invoke with the signals in Octets
	Handover      // an invoke that takes over the call with the number in Code
	Registration  // an invoke of location registration
	Challenge     // an invoke of authentication, from a network
	Response      // the right result for the last challenge
	WrongResponse // a wrong one
	Failure       // the error with the local value in Code, for the other side's last invoke
	Unreadable    // a reject of that invoke, for its argument
	Success       // a result for that invoke, with no value
)

// A Component is a ROSE component in symbols.
type Component struct {
	Kind ComponentKind
	// Service is what a request asks for, or an answer is about. A request for a
	// number that is no service has a mistyped argument.
	Service  codec.Service
	Required bool
	// True is the octet that codes TRUE in a request; 0 stands for 1.
	True uint8
	// Code is the local value of an Operation. Other kinds say what they use it for.
	Code   int32
	Octets Octets
	// ID counts only with HasID. Otherwise an invoke takes the next number, and an
	// answer the identifier of the network's last request for the service.
	ID    codec.InvokeID
	HasID bool
	// Clash gives an invoke the identifier of the other side's last.
	Clash bool
	// NoArgument leaves out the argument of an operation of a cell station.
	NoArgument bool
	// Form is how every length in the component is written.
	Form codec.LengthForm
	// Extension, if it is not 0, is the number of octets in a field that no standard
	// defines: the last in the argument of a Request, or the argument of an Operation.
	Extension uint8
	// Split gives each DTMF signal a field of its own.
	Split bool
	// Flaw is what is wrong with a WrongResponse.
	Flaw Flaw
}

// A Flaw is how a result of calculation differs from the right one.
type Flaw uint8

// The flaws.
const (
	EveryOctet Flaw = iota
	FirstOctet
	LastOctet
	OctetMissing // the last
)

// Times returns how many times the step acts.
func (s *Step) Times() int {
	if s.Kind != Send {
		return 1
	}
	return max(s.Count, 1)
}

// CallNumber returns the call that the step belongs to, or 0 for none.
func (s *Step) CallNumber() CallNumber {
	if s.Kind != Send {
		return 0
	}
	return max(s.Call, 1)
}
