package network

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
	"github.com/uusfuzz/uusfuzz/profile"
)

// expectStatus demands a STATUS on l that gives one of the causes.
func (j *Judge) expectStatus(rule rules.ID, l *leg, causes ...codec.CauseValue) {
	j.exercise(rule)
	if j.findStatus(l, causes...) != nil {
		return
	}
	symptom, other := rules.NoStatus, j.find(l, codec.MsgStatus)
	if other != nil {
		symptom = rules.WrongCause
	}
	j.breach(rule, symptom, other, "STATUS "+rules.Join(causes, " or ")+" to "+l.String(), j.sentTo(l))
}

// owesNotice reports whether l's user must be told of data that is discarded. After a
// handover between exchanges it need not be (JT-Q957.1-a 1.6.2).
func (j *Judge) owesNotice(l *leg) bool {
	return j.Profile.Has(profile.DiscardNotice) && !l.call.handedOver
}

// expectNotice is expectStatus for a discard, where the standard asks for one.
func (j *Judge) expectNotice(rule rules.ID, l *leg, causes ...codec.CauseValue) {
	switch {
	case j.isPrivate(l):
		j.exercise(PrivateNoStatus)
	case j.owesNotice(l):
		j.expectStatus(rule, l, causes...)
	}
}
