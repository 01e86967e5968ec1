package model

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// unassignedOperation is the one value that the model knows to name no operation.
// Any other may belong to a supplementary service that the network has.
var unassignedOperation = codec.Code{Local: 99}

// readComponents takes the components of a user's message (6.3.6).
func (j *Judge) readComponents(in *message) {
	l := in.leg
	for i := range in.components {
		// An argument that the model cannot read, a lenient network may.
		c := &in.components[i]
		if !c.isRequest() && c.Kind == codec.Invoke && c.Code.Equal(j.config.Profile.Operation) {
			in.damaged = true
		}
	}
	l.garbled = l.garbled || in.damaged || in.foreign
	if in.damaged {
		j.blurReplies(l)
	}
	for i := range in.components {
		switch c := &in.components[i]; {
		case c.Damage != nil:
		case c.Kind == codec.Invoke:
			j.invoke(in, c)
		default:
			j.reply(in, c)
		}
	}
	if in.Type != codec.MsgSetup {
		j.adoptRequests(in)
	}
}

// invoke starts the procedure for one invoke.
func (j *Judge) invoke(in *message, c *component) {
	l := in.leg
	r := &request{kind: otherInvoke, from: l, id: c.InvokeID, rule: misplacedRequest}
	// Beside a damaged component, or in an irregular message, the network need
	// not have seen this one.
	seen := in.form != irregular && !in.foreign && !c.Linked && (!in.damaged || len(in.components) == 1)
	for _, other := range l.call.requests {
		if other.from == l && other.id == r.id && other.isOpen() {
			other.letGo()
			seen = false
		}
	}
	active := in.Type == codec.MsgFacility && j.knowsFacility(l)
	setup := in.Type == codec.MsgSetup && l.call.phase == offered && in.form != irregular
	// owed says that the network must answer an invoke in this message at once.
	owed := seen && active
	// Only some standards say what becomes of an invoke that cannot be acted on.
	errs := j.config.Profile.Has(profile.ComponentErrors)

	isRequest := c.isRequest()
	r.Request, r.barred = c.request, isRequest && j.isBarred(c.request.Service)
	switch {
	case isRequest && setup:
		j.requestInSetup(r)
		if !seen || !j.config.Services.Has(r.Service) {
			r.letGo()
		}
	case isRequest && in.Type == codec.MsgFacility && r.Service == codec.Service3:
		j.requestInCall(r, owed && j.declares(profile.Explicit3))
	case isRequest:
		// 6.3.6.1 answers this with procedural error. Q.957 gives its operation no such
		// error, and 6.3.6.3 lets an invoke be ignored, so any refusal or none passes.
		j.exercise(misplacedRequest)
		r.letGo()
		j.forbidForwarding(r)
	case c.Code.Equal(j.config.Profile.Operation):
		r.rule = mistypedArgument
		r.letGo()
		r.due = owed && errs && j.declares(profile.Explicit3)
	case c.op != 0 && seen:
		j.cellInvoke(in, c, r, owed)
	case c.Code.Equal(unassignedOperation) && errs && (owed || seen && setup && j.declares(anyExplicit)):
		r.rule, r.may, r.due = unknownOperation, unrecognized, owed
		if setup {
			r.kind = unknownInSetup
		}
	default:
		r.letGo()
		r.may |= accepted
	}
	l.call.requests = append(l.call.requests, r)
}

// forbidForwarding demands that the misplaced request r goes no further.
func (j *Judge) forbidForwarding(r *request) {
	for _, m := range j.out {
		// A SETUP that waited for digits brings the request of the caller's own SETUP.
		if m.Type == codec.MsgSetup && r.from.call.setupRequest(r.Service) != nil {
			continue
		}
		if invoke := m.findRequest(r.Service); invoke != nil && m.leg.faces(r.from) {
			if j.in.form != irregular && j.config.Services.Has(r.Service) {
				j.breach(misplacedRequest, "request passed on", m, "no request to "+m.at.String(), m.to()+" with a request for "+invoke.request.String())
			}
			r.from.call.loosen()
			r.from.call.doubt(r.Service)
			return
		}
	}
}

// reply takes a user's result, error or reject.
func (j *Judge) reply(in *message, c *component) {
	l, said := in.leg, c.answer
	l.contender.answered = true
	if c.Kind == codec.Reject && (c.NoInvokeID || said == 0) {
		// It is about nothing in particular, or about an answer of the network's.
		j.blurReplies(l)
		for s, service := range l.call.services {
			l.call.services[s] = min(service, uncertain)
		}
		return
	}
	for _, r := range l.call.requests {
		if r.from == l || !r.forwarded || r.farID != c.InvokeID || !r.isOpen() {
			continue
		}
		proper := !r.replied && !r.vague && in.form != irregular && !in.foreign &&
			len(c.Parameter) == 0 && !c.HasResult && j.mayAnswer(r, said, in)
		r.replied, r.granted = true, r.granted || said == accepted
		if proper {
			r.relay(said)
			if said == byUser && !r.barred && j.config.Services.Has(r.Service) {
				j.forbidMisfit(r.rule, in, c)
			}
		} else {
			r.blur()
		}
	}
}

// blurReplies allows that l's user may have answered any request that it has.
func (j *Judge) blurReplies(l *leg) {
	for _, r := range l.call.requests {
		if r.from != l && r.forwarded && r.isOpen() {
			r.replied, r.granted = true, true
			r.blur()
		}
	}
}

// mayAnswer reports whether the procedure lets the requested user give the answer to r
// in the message in.
func (j *Judge) mayAnswer(r *request, a answer, in *message) bool {
	switch t := in.Type; {
	case a != accepted && a != byUser, r.from.call.contended:
		return false
	case r.kind == inCall:
		return t == codec.MsgFacility && r.from.call.phase == active
	case t.IsClearing():
		return t != codec.MsgRelease && (a == byUser || r.Service == codec.Service1 && !j.config.Profile.Has(profile.OnlyRequiredInClearing))
	default:
		// A required service is rejected by clearing the call, unless the network does that.
		return slices.Contains(userCarriers[r.Service], t) && (a == accepted || !r.Required || j.config.Profile.Has(profile.RejectionCause))
	}
}

// relay makes the requested user's answer the one that the requester must get.
func (r *request) relay(a answer) {
	acceptance, rejection := activeAcceptance, activeUserRejection
	if r.kind == inSetup {
		acceptance, rejection = setupRules[r.Service].acceptance, setupRules[r.Service].userRejection
	}
	r.due = r.kind == inCall
	switch {
	case r.barred:
		r.may |= a & byUser
	case a == byUser:
		r.may, r.rule = r.may|byUser, rejection
		if r.Required && r.kind == inSetup {
			r.carriers = onlyClearing
		}
	default:
		r.may, r.rule = r.may|accepted, acceptance
		// Data in the same message is already under the service.
		if c := r.from.call; r.Service == codec.Service1 && c.services[r.Service] != inactive {
			c.services[r.Service] = activated
		}
	}
}
