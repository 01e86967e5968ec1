// Package profile holds what differs between the UUS standards, and between
// two set-ups of one network, as data.
package profile

import (
	"fmt"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
)

// A Name identifies a profile in flags, scenarios and the target protocol.
type Name string

// A Profile is one standard's codings, limits and timers. Treat it as read-only.
type Profile struct {
	Name Name
	// Standard is the title that findings cite.
	Standard string
	// Services are those that the standard defines.
	Services Services

	Protocol codec.Protocol
	// Operation and Request are the UUS operation and the coding of its argument.
	Operation codec.Code
	Request   codec.RequestSyntax
	// The errors of the UUS operation, and Q.950's for an operation in the wrong message.
	RejectedByNetwork, RejectedByUser, ProceduralError codec.Code

	// MaxUserUser is the longest User-user element, identifier and length included.
	MaxUserUser int
	// Service2Messages is how many USER INFORMATION messages service 2 carries each way.
	Service2Messages int
	// Flow is the flow control of service 3.
	Flow Flow
	// T1 is how long a user has to answer a service 3 request during a call.
	T1 time.Duration
	// Unavailable lists, by service, the causes that may clear a call whose
	// required service the network cannot support.
	Unavailable map[codec.Service][]codec.CauseValue
}

// Flow is a token bucket: it holds up to Burst messages (X) and gains
// Replenishment (Y) every Period (T).
type Flow struct {
	Burst, Replenishment int
	Period               time.Duration
}

var q957Unavailable = []codec.CauseValue{codec.CauseResourceUnavailable, codec.CauseFacilityNotImplemented}

// Q957 is ITU-T Q.957 clause 1 (03/93): UUS on DSS 1.
var Q957 = &Profile{
	Name:              "q957",
	Standard:          "Q.957",
	Services:          AllServices,
	Protocol:          codec.Q931,
	Operation:         codec.Code{Local: 1},
	Request:           codec.RequestSyntax{ServiceTag: 0x81, FlagTag: 0x82},
	RejectedByNetwork: codec.Code{Local: 1},
	RejectedByUser:    codec.Code{Local: 2},
	ProceduralError:   codec.Code{Local: 43},
	MaxUserUser:       131,
	Service2Messages:  2,
	Flow:              Flow{Burst: 16, Replenishment: 8, Period: 10 * time.Second},
	T1:                10 * time.Second,
	Unavailable: map[codec.Service][]codec.CauseValue{
		codec.Service1: q957Unavailable,
		codec.Service2: q957Unavailable,
		codec.Service3: q957Unavailable,
	},
}

// All returns every profile.
func All() []*Profile { return []*Profile{Q957} }

// Lookup returns the profile with the given name.
func Lookup(name Name) (*Profile, error) {
	var names []string
	for _, p := range All() {
		if p.Name == name {
			return p, nil
		}
		names = append(names, string(p.Name))
	}
	return nil, fmt.Errorf("unknown profile %q (known: %s)", name, strings.Join(names, ", "))
}

// Decode reads a message that one side sent, as [codec.Message.Decode] does,
// and also checks the protocol discriminator. The Q.931 family lays messages
// out alike in both directions; GSM does not, hence the side.
func (p *Profile) Decode(m *codec.Message, octets []byte, _ codec.Side) error {
	if len(octets) > 0 && codec.Protocol(octets[0]) != p.Protocol {
		*m = codec.Message{Elements: m.Elements[:0]}
		return &codec.Error{
			Kind:   codec.ErrHeader,
			Reason: fmt.Sprintf("protocol discriminator is 0x%02x, not 0x%02x", octets[0], uint8(p.Protocol)),
		}
	}
	return m.Decode(octets)
}
