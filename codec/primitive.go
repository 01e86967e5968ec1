package codec

import (
	"encoding/hex"
	"slices"
	"strconv"
	"strings"
)

// A PrimitiveKind is one thing that an application asks of its terminal, or is told by it.
type PrimitiveKind uint8

// What an application asks. The last three are for a PHS cell station.
const (
	AskCall    PrimitiveKind = iota + 1 // place a call
	AskAlert                            // say that an offered call is ringing
	AskAnswer                           // answer it
	AskClear                            // clear a call, or reject an offered one
	AskSend                             // send USER INFORMATION
	AskService                          // request, accept or reject service 3 in an active call
	AskRegister
	AskHandover
	AskDTMF
)

// What an application is told.
const (
	TellOffered    PrimitiveKind = iota + 0x80 // a call has come in
	TellProgress                               // PROGRESS has come
	TellAlerted                                // the called user is being alerted
	TellAnswered                               // the called user has answered
	TellCleared                                // the call is being cleared
	TellReceived                               // USER INFORMATION has come
	TellService                                // a request or an answer has come in another message
	TellRegistered                             // a location registration has succeeded
	TellRefused                                // the terminal will not do what it has just been asked
)

var primitiveKinds = [256]struct {
	word    string
	message MessageType
}{
	AskCall:        {"call", MsgSetup},
	AskAlert:       {"alert", MsgAlerting},
	AskAnswer:      {"answer", MsgConnect},
	AskClear:       {"clear", MsgDisconnect},
	AskSend:        {"send", MsgUserInformation},
	AskService:     {"service", MsgFacility},
	AskRegister:    {"register", MsgRegister},
	AskHandover:    {"handover", MsgSetup},
	AskDTMF:        {"dtmf", MsgFacility},
	TellOffered:    {"offered", MsgSetup},
	TellProgress:   {"progress", MsgProgress},
	TellAlerted:    {"alerted", MsgAlerting},
	TellAnswered:   {"answered", MsgConnect},
	TellCleared:    {"cleared", MsgDisconnect},
	TellReceived:   {"received", MsgUserInformation},
	TellService:    {"service", MsgFacility},
	TellRegistered: {"registered", MsgReleaseComplete},
	TellRefused:    {"refused", 0},
}

// String returns the kind's word in the target protocol, or "" if it is no kind.
func (k PrimitiveKind) String() string { return primitiveKinds[k].word }

// Message returns the type of the message that usually goes with the kind.
func (k PrimitiveKind) Message() MessageType { return primitiveKinds[k].message }

// Opens reports whether a primitive of the kind brings a new [CallID] into use.
func (k PrimitiveKind) Opens() bool { return k.Message() == MsgSetup || k == AskRegister }

// A CallID is how an application and its terminal name a call. It is not 0, and has
// nothing to do with the call reference.
type CallID uint32

// A Primitive is what passes between a terminal and its application.
type Primitive struct {
	Kind PrimitiveKind
	Call CallID
	// UserUser is the contents of a User-user element, discriminator first, or empty.
	UserUser []byte
	MoreData bool
	// Cause is that of clearing, or 0.
	Cause CauseValue
	// Requests are explicit requests for services, and Accept and Reject answers to
	// the other user's.
	Requests       []Request
	Accept, Reject []Service
	// Digits are the user's number in a registration or handover, or the signals of DTMF.
	Digits string
	// Reason is the terminal's own words for a refusal.
	Reason string
}

// Clone returns a copy of p that shares no storage with it.
func (p *Primitive) Clone() Primitive {
	c := *p
	c.UserUser, c.Requests = slices.Clone(p.UserUser), slices.Clone(p.Requests)
	c.Accept, c.Reject = slices.Clone(p.Accept), slices.Clone(p.Reject)
	return c
}

// String returns p in the words of the target protocol: "answer 1 accept=3 data=046869".
func (p Primitive) String() string {
	if p.Kind == TellRefused {
		return strings.Join(append([]string{p.Kind.String()}, strings.Fields(p.Reason)...), " ")
	}
	words := []string{p.Kind.String(), strconv.FormatUint(uint64(p.Call), 10)}
	add := func(key, value string) {
		if value != "" {
			words = append(words, key+"="+value)
		}
	}
	var preferred, required []Service
	for _, r := range p.Requests {
		if r.Required {
			required = append(required, r.Service)
		} else {
			preferred = append(preferred, r.Service)
		}
	}
	if p.Cause != 0 {
		add("cause", strconv.Itoa(int(p.Cause)))
	}
	add("preferred", serviceList(preferred))
	add("required", serviceList(required))
	add("accept", serviceList(p.Accept))
	add("reject", serviceList(p.Reject))
	add("digits", p.Digits)
	add("data", hex.EncodeToString(p.UserUser))
	if p.MoreData {
		words = append(words, "more-data")
	}
	return strings.Join(words, " ")
}

func serviceList(services []Service) string {
	numbers := make([]string, len(services))
	for i, s := range services {
		numbers[i] = strconv.Itoa(int(s))
	}
	return strings.Join(numbers, ",")
}
