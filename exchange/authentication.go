package exchange

import (
	"bytes"
	"encoding/binary"

	"github.com/uusfuzz/uusfuzz/codec"
)

// Clause numbers in this file are those of B-IF2.01.

// Problems of Annex F.
var (
	mistypedResult  = codec.Problem{Kind: codec.ReturnResultProblem, Value: 2}
	unexpectedError = codec.Problem{Kind: codec.ReturnErrorProblem, Value: 3}
)

// A challenge is the network's invoke of authentication. It is outstanding while
// its timer runs.
type challenge struct {
	id     codec.InvokeID
	random [8]byte
	timer  timer
}

func (c *challenge) awaits(id codec.InvokeID) bool { return c.timer.running && c.id == id }

// A verdict is what the message just received makes of a challenge.
type verdict struct {
	given bool
	// failure is the error that ends a location registration, or 0.
	failure codec.CellError
}

// challenge authenticates the user of l (E.2.3.1). The numbers only look random:
// the same input must give the same output.
func (x *Exchange) challenge(l *leg, others []codec.Component) {
	const spread = 0x9E3779B97F4A7C15 // odd, so no number comes twice
	x.challenges++
	c := &l.challenge
	c.id = l.nextInvokeID()
	binary.BigEndian.PutUint64(c.random[:], x.challenges*spread)
	invoke := x.cellInvoke(c.id, codec.OpAuthentication, codec.CellData{Random: c.random[:]})
	x.send(l, codec.MsgFacility, &message{components: x.joined(invoke, others)})
	x.start(&c.timer, tAuthentication)
}

// readChallengeAnswer takes a result, an error or a reject. Only one in FACILITY
// stops the timer (E.2.3.2).
func (x *Exchange) readChallengeAnswer(l *leg, c *codec.Component) {
	failure := codec.TemporaryFailure
	switch {
	case x.in.Type != codec.MsgFacility:
		return
	case c.Kind == codec.ReturnResult && c.HasResult && c.Code.CellOperation() != codec.OpAuthentication:
		x.reject(c, codec.UnrecognizedResultID)
		return
	case c.Kind == codec.ReturnResult:
		failure = x.verify(l, c)
	case c.Kind == codec.ReturnError:
		switch c.Code.CellError() {
		case codec.NotAvailable:
			failure = codec.NotAvailable
		case codec.InsufficientInformation, codec.InvalidCallState, codec.ProceduralError:
		case 0:
			x.reject(c, unrecognizedError)
		default:
			x.reject(c, unexpectedError)
		}
	}
	x.clock.stop(&l.challenge.timer)
	x.in.verdict = verdict{true, failure}
}

func (x *Exchange) verify(l *leg, c *codec.Component) codec.CellError {
	d, err := codec.OpAuthentication.Decode(c)
	if err != nil {
		x.reject(c, mistypedResult)
	}
	if len(d.Calculation) == 0 || !bytes.Equal(d.Calculation, x.cipher(l.challenge.random[:])) {
		return codec.AuthenticationError
	}
	return 0
}

// endChallenge lets the service go on if failure is 0, and otherwise ends it
// (E.2.3.2). The text gives no cause for a wrong result in a call.
func (x *Exchange) endChallenge(l *leg, failure codec.CellError) {
	cause := codec.CauseNormalUnspecified
	switch {
	case l.state == codec.StateCallIndependentService:
		x.endRegistration(l, failure, nil)
		return
	case failure == 0:
		if !l.isCalled() {
			x.offerHeld(l.call)
		}
		return
	case failure == codec.TimerExpiry:
		x.send(l, codec.MsgReleaseComplete, &message{causes: because(cause)})
		x.enterNull(l)
	case failure == codec.TemporaryFailure:
		cause = codec.CauseTemporaryFailure
	case failure == codec.AuthenticationError:
		cause = codec.CauseCallRejected
	}
	x.disconnect(l, networkCause(cause), nil)
	x.disconnect(l.far, networkCause(cause), nil)
}
