package codec

import "fmt"

// A CallState is a state of basic call control (Q.931 2.1). The user's state
// Un and the network's state Nn have the same number.
type CallState uint8

// The states of a circuit-switched call.
const (
	StateNull                   CallState = 0
	StateCallInitiated          CallState = 1
	StateOverlapSending         CallState = 2
	StateOutgoingCallProceeding CallState = 3
	StateCallDelivered          CallState = 4
	StateCallPresent            CallState = 6
	StateCallReceived           CallState = 7
	StateConnectRequest         CallState = 8
	StateIncomingCallProceeding CallState = 9
	StateActive                 CallState = 10
	StateDisconnectRequest      CallState = 11
	StateDisconnectIndication   CallState = 12
	StateReleaseRequest         CallState = 19
	StateOverlapReceiving       CallState = 25
	StateConnectIndication      CallState = 28 // only in GSM, at the network
	StateCallIndependentService CallState = 31
)

var stateNames = map[CallState]string{
	StateNull:                   "Null",
	StateCallInitiated:          "Call initiated",
	StateOverlapSending:         "Overlap sending",
	StateOutgoingCallProceeding: "Outgoing call proceeding",
	StateCallDelivered:          "Call delivered",
	StateCallPresent:            "Call present",
	StateCallReceived:           "Call received",
	StateConnectRequest:         "Connect request",
	StateIncomingCallProceeding: "Incoming call proceeding",
	StateActive:                 "Active",
	StateDisconnectRequest:      "Disconnect request",
	StateDisconnectIndication:   "Disconnect indication",
	StateReleaseRequest:         "Release request",
	StateOverlapReceiving:       "Overlap receiving",
	StateConnectIndication:      "Connect indication",
	StateCallIndependentService: "Call independent service",
}

func (s CallState) String() string {
	if name, ok := stateNames[s]; ok {
		return name
	}
	return fmt.Sprintf("state %d", uint8(s))
}

const callStateMask = 0x3F

// CallState reads a Call state element.
func (e Element) CallState() (CallState, error) {
	if err := e.need(IECallState, 1); err != nil {
		return 0, err
	}
	return CallState(e.Contents[0] & callStateMask), nil
}

// CallState appends a Call state element.
func (b *Builder) CallState(s CallState) {
	at := b.open(IECallState)
	b.buf = append(b.buf, byte(b.coding(0))<<6|byte(s)&callStateMask)
	b.close(at)
}
