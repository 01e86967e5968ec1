package terminal

import (
	"bytes"
	"fmt"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
	"github.com/uusfuzz/uusfuzz/model/internal/uus"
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

var UserOperationSent = rules.ForUser("user-operation-sent", rules.Clauses{CS: "B-IF2.01 D.1, E.1.3.1"},
	"A registration, a handover or DTMF goes out as an invoke with the digits that were asked for, or is refused.")

// settleOperation judges whether the carrier, which may be nil, has the invoke that the
// application asked for.
func (j *Judge) settleOperation(a *asking, carrier *message) {
	op := askedOperations[a.Kind]
	if op == 0 || a.Digits == "" || !j.Profile.Has(profile.CellStation) {
		return
	}
	// DTMF may take an invoke, or a message, for each signal.
	var digits []byte
	invoked := false
	for _, m := range j.sent {
		for i := range m.Components {
			if c := &m.Components[i]; m.call == a.call && m.Type == a.Kind.Message() && c.Kind == codec.Invoke && c.Code.CellOperation() == op {
				argument, _ := op.Decode(&c.Component) // One that cannot be read has no digits.
				digits, invoked = append(append(digits, argument.Digits...), uus.NumberDigits(argument.Number)...), true
			}
		}
	}
	if j.holds(UserOperationSent, string(digits) == a.Digits) {
		return
	}
	symptom, came := rules.Symptom("invoke missing"), j.didOn(a.call)
	if invoked {
		symptom, came = "digits changed", fmt.Sprintf("%s with the digits %+q", came, digits)
	}
	j.breach(UserOperationSent, symptom, carrier.output(), fmt.Sprintf(`%v with %v for %q, or "refused"`, a.Kind.Message(), op, a.Digits), came)
}

func (j *Judge) receiveCellComponent(c *call, m *message, component *uus.Component) {
	own := c.hasOperation && component.InvokeID == c.operation
	c.succeeds = c.succeeds || own && component.Kind == codec.ReturnResult
	if component.Kind != codec.Invoke || component.Code.CellOperation() != codec.OpAuthentication || !j.Profile.Has(profile.CellStation) {
		return
	}
	occasion := profile.OnIncomingCall
	if c.stage == stageRegistering {
		occasion = profile.OnRegistration
	} else if c.outgoing() {
		occasion = profile.OnOutgoingCall
	}
	argument, err := codec.OpAuthentication.Decode(&component.Component)
	isSound := m.Type == codec.MsgFacility && err == nil && len(argument.Random) > 0
	inState := c.stage == stageRegistering || c.stage == stageProceeding && !own
	// Answering in spite of a clash with DTMF is only recommended (E.2.4).
	owed := j.Settings.Authenticate&occasion != 0 && c.challenge == nil && isSound && inState
	c.challenge = &openChallenge{component.InvokeID, profile.TestCipher(argument.Random), owed, j.now + profile.AuthenticationTimer}
}

var UserChallenge = rules.ForUser("user-challenge", rules.Clauses{CS: "B-IF2.01 E.2.3"},
	"A challenge gets the result of the cipher, or an error, in FACILITY within 4 s.")

func (j *Judge) followCellComponent(c *call, m *message, component *uus.Component) {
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
	result, _ := codec.OpAuthentication.Decode(&component.Component) // One that cannot be read has no value.
	right := component.Kind == codec.ReturnResult && bytes.Equal(result.Calculation, open.result) && m.Type == codec.MsgFacility
	if !j.holds(UserChallenge, right || component.Kind == codec.ReturnError) {
		came := m.TypeName() + " with a " + component.Kind.String()
		if component.Kind == codec.ReturnResult {
			came = fmt.Sprintf("%s with the result %x", m.TypeName(), result.Calculation)
		}
		j.breach(UserChallenge, "wrong answer", m.index, open.allowed(), came)
	}
}

func (open *openChallenge) allowed() string {
	return fmt.Sprintf("FACILITY with the result %x, or an error", open.result)
}

func (j *Judge) expireChallenge(c *call) {
	goesOn := !c.loose && c.stage < stageReleasing
	if open := c.challenge; open != nil && open.owed && goesOn && j.now >= open.deadline+j.Tolerance {
		open.owed = false
		j.breach(UserChallenge, rules.AnswerMissing, rules.NoOutput, open.allowed(), "no answer in "+profile.AuthenticationTimer.String())
	}
}

var UserRegistrationTold = rules.ForUser("user-registration-told", rules.Clauses{CS: "B-IF2.01 E.1.3.1"},
	"A registration succeeds if and only if RELEASE COMPLETE has the result for its invoke.")

func (j *Judge) judgeToldRegistration(c *call, p *codec.Primitive, output int) {
	if p.Kind == codec.TellRegistered && !c.loose && !j.holds(UserRegistrationTold, c.succeeds) {
		j.breach(UserRegistrationTold, "success invented", output, "no success: the result has not come", toldWords(p.Kind))
	}
}

// settleRegistration judges what the application is told of m, a clearing message.
func (j *Judge) settleRegistration(c *call, m *message) {
	answer := m.answerTo(c.operation)
	succeeds := answer != nil && answer.Kind == codec.ReturnResult && m.Cause() == codec.CauseNormalClearing
	isAwaited := c.registration && c.hasOperation && j.now < c.invoked+profile.RegistrationTimer-j.Tolerance
	if succeeds && isAwaited && !j.wasTold(c, codec.TellRegistered) {
		j.breach(UserRegistrationTold, "success not told", rules.NoOutput, toldWords(codec.TellRegistered), j.didOn(c))
	}
}

var UserRegistrationTimer = rules.ForUser("user-registration-timer", rules.Clauses{CS: "B-IF2.01 E.1.3.2"},
	"A cell station that gives up a registration does so after 20 s, and its RELEASE COMPLETE has cause #31.")

// judgeRegistrationTimer judges a wait that began with c's registration open. To clear
// when the timer expires is only recommended.
func (j *Judge) judgeRegistrationTimer(c *call) {
	clearing := j.clearingOn(c)
	if clearing == nil && !j.wasTold(c, codec.TellCleared) {
		return
	}
	expiry, allowed := c.invoked+profile.RegistrationTimer, "RELEASE COMPLETE #31 after "+profile.RegistrationTimer.String()
	switch j.exercised[UserRegistrationTimer]++; {
	case !c.hasOperation:
	case j.now < expiry-j.Tolerance:
		j.breach(UserRegistrationTimer, "too early", clearing.output(), allowed, fmt.Sprintf("%s within %v", j.didOn(c), j.now-c.invoked))
	case j.before >= expiry+j.Tolerance:
		j.breach(UserRegistrationTimer, "too late", clearing.output(), allowed, fmt.Sprintf("%s after more than %v", j.didOn(c), j.before-c.invoked))
	case clearing != nil && clearing.Type == codec.MsgReleaseComplete && clearing.Cause() != codec.CauseNormalUnspecified:
		j.breach(UserRegistrationTimer, rules.WrongCause, clearing.index, allowed, clearing.String())
	}
}
