package model

import "github.com/uusfuzz/uusfuzz/codec"

// carriesService1 reports whether a user may put user data in a message of type t
// under service 1.
func carriesService1(t codec.MessageType) bool {
	return t == codec.MsgSetup || t == codec.MsgAlerting || t == codec.MsgConnect || t.IsClearing()
}

// deliveryRule returns the rule under which the data in a message is delivered.
func deliveryRule(t codec.MessageType) ruleID {
	switch t {
	case codec.MsgSetup:
		return setupData
	case codec.MsgAlerting:
		return alertingData
	case codec.MsgConnect:
		return connectData
	default:
		return clearingData
	}
}

// mustDiscard returns the rule, if any, that bars the data of in, a message of a
// call that has been offered.
func (j *Judge) mustDiscard(in *message) (ruleID, bool) {
	c := in.leg.call
	switch {
	case c.services[codec.Service1] == inactive && c.indicated:
		return unsubscribedData, true
	case c.services[codec.Service1] == inactive:
		return unrequestedData, true
	default:
		return oversizedData, len(in.fitting()) == 0
	}
}

// carry judges the passage of the data of in to out, the corresponding message
// to the other user. It reports whether the sender is owed notice of a discard.
func (j *Judge) carry(in, out *message) bool {
	if len(in.data) == 0 {
		return false
	}
	c := in.leg.call
	service := c.services[codec.Service1]
	if rule, barred := j.mustDiscard(in); barred {
		certain := service == activated || !c.indicated && service == inactive && c.called != nil
		return j.forbidData(rule, in) && certain && in.form == plain && j.declares(anyService1)
	}
	if service == activated && out != nil {
		j.expectData(deliveryRule(in.Type), in.data[0], out)
	} else {
		j.permitData(deliveryRule(in.Type), in.data, out)
	}
	return false
}

// carryIfAny is carry for when the network need not deliver the data of in, and
// may do so in any message that can hold it.
func (j *Judge) carryIfAny(in *message) {
	if len(in.data) == 0 {
		return
	}
	if rule, barred := j.mustDiscard(in); barred {
		j.forbidData(rule, in)
		return
	}
	for _, m := range j.out {
		if !m.leg.faces(in.leg) || !mayDeliver(m.Type) || m.peekData() == nil || m.leg.isDue(m) {
			continue
		}
		// A SETUP that offers the call again has the caller's data.
		if m.Type != codec.MsgSetup || in.Type == codec.MsgSetup {
			j.permitData(deliveryRule(in.Type), in.fitting(), m)
		}
		if m.terminal == 0 && !m.leg.isBystander() {
			return
		}
	}
}

// mayDeliver reports whether the network may put service 1 data in a message of
// type t.
func mayDeliver(t codec.MessageType) bool { return carriesService1(t) || t == codec.MsgProgress }

// heldData is user data that may reach a user in a later step.
type heldData struct {
	data []userData
	// owed says that the network's first clearing message must carry it.
	owed bool
}

// hold notes that the network has put off clearing the other leg, and with it the
// delivery of the data of in (1.5.2.1.2).
func (j *Judge) hold(in *message, owed bool) {
	if _, barred := j.mustDiscard(in); barred {
		return
	}
	c := in.leg.call
	for far := range c.legs {
		if far.faces(in.leg) && (c.contended || j.findClearing(far) == nil) && !far.last.kind.IsClearing() {
			far.held = heldData{append(far.held.data, cloneData(in.fitting())...), owed}
		}
	}
}

// judgeHeldData lets m deliver the data that was held for its user.
func (j *Judge) judgeHeldData(m *message) {
	l := m.leg
	if len(l.held.data) == 0 || !mayDeliver(m.Type) {
		return
	}
	held := l.held
	held.owed = held.owed && !l.last.kind.IsClearing() // The user may have cleared first.
	announces := m.Type == codec.MsgProgress && m.peekData() != nil
	if announces {
		j.exercise(progressData)
	}
	switch {
	case contains(held.data, m.peekData()):
		m.takeData()
		l.held.owed = false
	case held.owed && announces && !l.call.loose:
		j.expectData(progressData, held.data[0], m)
		l.held.owed = false
	case held.owed && m.Type.IsClearing() && !l.call.loose && (j.in == nil || j.in.leg == l && l == l.call.called && isResponse(j.in.Type) && m.Type == codec.MsgDisconnect):
		j.expectData(clearingData, held.data[0], m)
	}
	if m.Type.IsClearing() && m.dataExplained > 0 {
		l.held = heldData{}
	}
}
