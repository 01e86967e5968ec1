package model

import (
	"bytes"
	"fmt"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// An openChallenge is an invoke of authentication that has had no answer.
type openChallenge struct {
	id     codec.InvokeID
	result []byte
	// owed says that the cell station is set up for it, and must answer by the deadline.
	owed     bool
	deadline time.Duration
}

var askedOperations = map[codec.PrimitiveKind]codec.CellOperation{
	codec.AskRegister: codec.OpRegistration, codec.AskHandover: codec.OpHandover, codec.AskDTMF: codec.OpDTMF,
}

// settleOperation judges whether the carrier, which may be nil, has the invoke that the
// application asked for.
func (j *TerminalJudge) settleOperation(a *asking, carrier *terminalMessage) {
	op := askedOperations[a.Kind]
	if op == 0 || a.Digits == "" || !j.config.Profile.Has(profile.CellStation) {
		return
	}
	// DTMF may take an invoke, or a message, for each signal.
	var digits []byte
	invoked := false
	for _, m := range j.sent {
		for i := range m.components {
			if c := &m.components[i]; m.call == a.call && m.Type == a.Kind.Message() && c.Kind == codec.Invoke && c.Code.CellOperation() == op {
				argument, _ := op.Decode(c) // One that cannot be read has no digits.
				digits, invoked = append(append(digits, argument.Digits...), numberDigits(argument.Number)...), true
			}
		}
	}
	if j.holds(userOperationSent, string(digits) == a.Digits) {
		return
	}
	symptom, came := Symptom("invoke missing"), j.didOn(a.call)
	if invoked {
		symptom, came = "digits changed", fmt.Sprintf("%s with the digits %+q", came, digits)
	}
	j.breach(userOperationSent, symptom, carrier.output(), fmt.Sprintf(`%v with %v for %q, or "refused"`, a.Kind.Message(), op, a.Digits), came)
}

// numberDigits returns what follows octets 3 and 3a in the contents of a party number.
func numberDigits(contents []byte) []byte {
	const lastOctet = 0x80
	for i, octet := range contents {
		if octet&lastOctet != 0 {
			return contents[i+1:]
		}
	}
	return nil
}

func (j *TerminalJudge) receiveCellComponent(c *terminalCall, m *terminalMessage, component *codec.Component) {
	own := c.hasOperation && component.InvokeID == c.operation
	c.succeeds = c.succeeds || own && component.Kind == codec.ReturnResult
	if component.Kind != codec.Invoke || component.Code.CellOperation() != codec.OpAuthentication || !j.config.Profile.Has(profile.CellStation) {
		return
	}
	occasion := profile.OnIncomingCall
	if c.stage == stageRegistering {
		occasion = profile.OnRegistration
	} else if c.outgoing() {
		occasion = profile.OnOutgoingCall
	}
	argument, err := codec.OpAuthentication.Decode(component)
	// Answering in spite of a clash with DTMF is only recommended (E.2.4).
	owed := j.config.Settings.Authenticate&occasion != 0 && err == nil && len(argument.Random) > 0 && c.challenge == nil &&
		m.Type == codec.MsgFacility && (c.stage == stageRegistering || c.stage == stageProceeding && !own)
	c.challenge = &openChallenge{component.InvokeID, profile.TestCipher(argument.Random), owed, j.now + profile.AuthenticationTimer}
}

func (j *TerminalJudge) followCellComponent(c *terminalCall, m *terminalMessage, component *codec.Component) {
	if component.Kind == codec.Invoke {
		if component.Code.CellOperation() != 0 {
			c.operation, c.hasOperation, c.invoked = component.InvokeID, true, j.now
		}
		return
	}
	open := c.challenge
	if open == nil || !open.owed || c.loose || component.InvokeID != open.id {
		return
	}
	open.owed = false
	result, _ := codec.OpAuthentication.Decode(component) // One that cannot be read has no value.
	right := component.Kind == codec.ReturnResult && bytes.Equal(result.Calculation, open.result) && m.Type == codec.MsgFacility
	if !j.holds(userChallenge, right || component.Kind == codec.ReturnError) {
		came := m.TypeName() + " with a " + component.Kind.String()
		if component.Kind == codec.ReturnResult {
			came = fmt.Sprintf("%s with the result %x", m.TypeName(), result.Calculation)
		}
		j.breach(userChallenge, "wrong answer", m.index, open.allowed(), came)
	}
}

func (open *openChallenge) allowed() string {
	return fmt.Sprintf("FACILITY with the result %x, or an error", open.result)
}

func (j *TerminalJudge) expireChallenge(c *terminalCall) {
	if open := c.challenge; open != nil && open.owed && !c.loose && c.stage < stageReleasing && j.now >= open.deadline+j.config.Tolerance {
		open.owed = false
		j.breach(userChallenge, "answer missing", NoOutput, open.allowed(), "no answer in "+profile.AuthenticationTimer.String())
	}
}

func (j *TerminalJudge) judgeToldRegistration(c *terminalCall, p *codec.Primitive, output int) {
	if p.Kind == codec.TellRegistered && !c.loose && !j.holds(userRegistrationTold, c.succeeds) {
		j.breach(userRegistrationTold, "success invented", output, "no success: the result has not come", toldWords(p.Kind))
	}
}

// settleRegistration judges what the application is told of m, a clearing message.
func (j *TerminalJudge) settleRegistration(c *terminalCall, m *terminalMessage) {
	answer := m.answerTo(c.operation)
	if c.registration && c.hasOperation && answer != nil && answer.Kind == codec.ReturnResult && m.cause == codec.CauseNormalClearing &&
		j.now < c.invoked+profile.RegistrationTimer-j.config.Tolerance && !j.wasTold(c, codec.TellRegistered) {
		j.breach(userRegistrationTold, "success not told", NoOutput, toldWords(codec.TellRegistered), j.didOn(c))
	}
}

// judgeRegistrationTimer judges a wait that began with c's registration open. To clear
// when the timer expires is only recommended.
func (j *TerminalJudge) judgeRegistrationTimer(c *terminalCall) {
	clearing := j.clearingOn(c)
	if clearing == nil && !j.wasTold(c, codec.TellCleared) {
		return
	}
	expiry, allowed := c.invoked+profile.RegistrationTimer, "RELEASE COMPLETE #31 after "+profile.RegistrationTimer.String()
	switch j.exercised[userRegistrationTimer]++; {
	case !c.hasOperation:
	case j.now < expiry-j.config.Tolerance:
		j.breach(userRegistrationTimer, "too early", clearing.output(), allowed, fmt.Sprintf("%s within %v", j.didOn(c), j.now-c.invoked))
	case j.before >= expiry+j.config.Tolerance:
		j.breach(userRegistrationTimer, "too late", clearing.output(), allowed, fmt.Sprintf("%s after more than %v", j.didOn(c), j.before-c.invoked))
	case clearing != nil && clearing.Type == codec.MsgReleaseComplete && clearing.cause != codec.CauseNormalUnspecified:
		j.breach(userRegistrationTimer, WrongCause, clearing.index, allowed, clearing.String())
	}
}
