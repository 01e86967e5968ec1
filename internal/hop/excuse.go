package hop

import (
	"bytes"
	"cmp"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/codec/payload"
	"github.com/uusfuzz/uusfuzz/profile"
)

// overhead is what a User-user element has besides its data: identifier, length and discriminator.
const overhead = 3

// excuse says why a standard allows the damage of t, or returns "".
func (h *Hop) excuse(t *Transfer) string {
	if t.Damage == Dropped {
		return cmp.Or(t.Sent.Excuse, t.Got.Excuse, h.excuseForm(t), h.excusePlace(t))
	}
	if t.Sent == h.redirected() && t.Damage.isOtherData() {
		return "a caller may send other data to another target"
	}
	if t.Phase == Offer && t.Damage.isOtherData() && h.isTransfer() {
		return "a call that was answered and then transferred may be given other data (RFC 7434 3.2)"
	}
	if !h.Network && t.Damage != Leaked && onlyGainsItems(t.SentData, t.GotData) {
		return "the box added items to the data, and kept those that it got"
	}
	if t.SentData.Form >= Escaped && t.Damage != Leaked {
		return "the header was faulty as it came"
	}
	return ""
}

// excuseForm is for data that a box need not take as it is written.
func (h *Hop) excuseForm(t *Transfer) string {
	_, sink := h.legs(t.From)
	switch d := t.SentData; {
	case d.Len()+overhead > profile.Q957.MaxUserUser:
		return "data of over 128 octets may be discarded (RFC 7434 6)"
	case sink.Protocol == GSM && t.Got.Phase == Offer && d.Len()+overhead > profile.GSM.MaxSetupUserUser:
		return "a GSM SETUP holds only 32 octets of data (TS 24.008 10.5.4.25)"
	case d.Form == Standard && t.Sent.standard() > 1:
		return "a message may have only one piece of data, and two may both be discarded (RFC 7434 8)"
	case d.Form == OtherEncoding:
		return "an encoding other than hex may be ignored (RFC 7434 9)"
	case d.Form >= Escaped:
		return "the header was faulty as it came"
	case sink.Protocol == SIP:
	case d.Form == OtherPackage:
		return "a gateway supports only the package isdn-uui (RFC 7434 10)"
	case len(t.Got.Data) > 0:
		return "the next link has room for one piece of data (RFC 7434 3.1)"
	}
	return ""
}

// excusePlace is for data in a call or a message that need not carry it.
func (h *Hop) excusePlace(t *Transfer) string {
	if t.Got.Phase == Offer || t.Phase == Referral {
		return ""
	}
	isAllSIP := h.In.Protocol == SIP && h.Out.Protocol == SIP
	switch {
	case h.In.lacksService() || h.Out.lacksService():
		return "the offer had no data, so service 1 was not requested (RFC 7434 7)"
	case t.Sent.isHopByHop() || t.Got.isHopByHop():
		return "CANCEL and 503 do not go from end to end (RFC 7433 4.1)"
	case t.Phase == Progress && !isAllSIP:
		return "service 1 has no data in progress messages (Q.957 1.4.1)"
	case t.Phase == Clearing && t.From == Called && h.Out.first(Answer) != nil && h.Out.first(Referral) != nil:
		return "a transfer ends service 1 (RFC 7434 3.2)"
	}
	return ""
}

// lacksService reports whether the leg is known to be without service 1.
func (l *Leg) lacksService() bool {
	offer := l.Offer()
	return offer != nil && len(offer.Data) == 0 && !l.Explicit
}

// isHopByHop reports whether a proxy makes its own message in place of m (RFC 3261 16.7, 16.10).
func (m *Message) isHopByHop() bool { return m.Name == "CANCEL" || strings.HasPrefix(m.Name, "503") }

// onlyGainsItems reports whether got has a layout, with all the items of sent and some more.
func onlyGainsItems(sent, got *Data) bool {
	before, after := sent.Contents(), got.Contents()
	if isPadded := bytes.Equal(bytes.TrimRight(before, "\x00"), bytes.TrimRight(after, "\x00")); isPadded {
		return false
	}
	changes := payload.Compare(before, after).Changes
	for _, change := range changes {
		if change.Fate != payload.Added {
			return false
		}
	}
	return len(changes) > 0 && before[0] == after[0]
}
