package track

import (
	"bytes"
	"cmp"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// maxNumber is the length to which a number or a user's name is cut.
const maxNumber = 64

// describe takes the numbers and the identifiers of an offer, or of the first message of a leg without one.
func (l *Leg) describe(a *Arrival) {
	const usualIDs = 4
	if l.Calling = userOf(a.Address(sip.From).URI); !isNumber(l.Calling) {
		l.Calling = preferNumber(l.Calling, a.assertedUser())
	}
	// Inside a dialog the Request-URI is a contact's, and no longer what was dialled.
	if l.Called = ""; a.toTag == 0 {
		l.Called = userOf(a.RequestURI)
	}
	if !isNumber(l.Called) {
		l.Called = preferNumber(l.Called, userOf(a.Address(sip.To).URI))
	}

	if l.IDs == nil {
		l.IDs = make([]hop.ID, 0, usualIDs)
	}
	l.addID(hop.CallID, l.Reference)
	l.addID(hop.CallID, a.Traced.Correlation)
	for _, f := range a.Fields {
		switch f.Name {
		case sip.XCID:
			l.addID(hop.CallID, string(f.Value))
		case sip.SessionID:
			// A box that knows none gives zeros (RFC 7989 7).
			if local, _ := sip.Split(f.Value); len(bytes.Trim(local, "0")) > 0 {
				l.addID(hop.SessionID, strings.ToLower(string(local)))
			}
		case sip.PChargingVector:
			l.addID(hop.ChargingVector, string(sip.Params(f.Value).Get("icid-value")))
		case sip.CiscoGUID:
			l.addID(hop.CiscoGUID, ciscoGUID(f.Value))
		}
	}
	for via := range a.Values(sip.Via) {
		l.addID(hop.Branch, string(sip.ParseVia(via).Branch()))
	}
	l.addID(hop.Referrer, string(a.Address(sip.ReferredBy).URI))
	l.addReplaced(a.Get(sip.Replaces))
}

// addReferral takes the identifiers that the offer which a REFER asks for will have.
func (l *Leg) addReferral(a *Arrival) {
	l.addID(hop.Referrer, string(a.Address(sip.ReferredBy).URI))
	l.addReplaced(a.Address(sip.ReferTo).URI.Get(sip.Replaces))
}

func (l *Leg) addReplaced(replaces []byte) {
	callID, _ := sip.Split(replaces)
	l.addID(hop.Replaced, string(callID))
}

// ciscoGUID takes the leading zeros off each of its numbers, as only some boxes write them.
func ciscoGUID(value []byte) string {
	numbers := strings.Split(string(value), "-")
	for i, n := range numbers {
		numbers[i] = cmp.Or(strings.TrimLeft(n, "0"), "0")
	}
	if guid := strings.Join(numbers, "-"); strings.Trim(guid, "0-") != "" {
		return guid
	}
	return ""
}

// assertedUser returns the caller as the network knows it, or "".
func (a *Arrival) assertedUser() (user string) {
	for _, name := range [...]sip.Name{sip.PAssertedIdentity, sip.RemotePartyID} {
		for value := range a.Values(name) {
			user = preferNumber(user, userOf(sip.ParseAddress(value).URI))
		}
	}
	return user
}

// preferNumber returns the first user, unless it is missing or only the second is a number.
func preferNumber(first, second string) string {
	if first == "" || !isNumber(first) && isNumber(second) {
		return second
	}
	return first
}

func isNumber(user string) bool {
	digits := strings.TrimPrefix(user, "+")
	return digits != "" && !strings.ContainsFunc(digits, func(r rune) bool { return (r < '0' || r > '9') && r != '*' && r != '#' })
}

// userOf returns a number without its visual separators (RFC 3966 5.1.1), or a name that is safe to print.
// It is empty for a user who is anonymous.
func userOf(uri sip.URI) string {
	text := uri.User()
	user := string(text[:min(len(text), maxNumber)])
	if isNumber(user) {
		return user
	}
	number := strings.Map(func(r rune) rune {
		if strings.ContainsRune("-.() ", r) {
			return -1
		}
		return r
	}, user)
	switch lower := strings.ToLower(user); {
	case isNumber(number):
		return number
	case lower == "anonymous", lower == "unavailable", lower == "unknown", lower == "restricted":
		return ""
	}
	return strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' {
			return '?'
		}
		return r
	}, user)
}
