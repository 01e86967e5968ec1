package hop

import (
	"fmt"
	"slices"
	"sync"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/codec/payload"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// ReferralRule is the one rule of a hop that a network in ISDN does not have.
var ReferralRule = model.Rule{
	Name: "referral-data", Clause: "RFC 7433 4.1",
	Statement: "User data in the URI of a REFER's Refer-To or a redirection's Contact reaches the new called user unchanged in the offer.",
}

// deeds has the words for each damage, which follow the name of a box.
var deeds = [...]string{
	Dropped:              "dropped the data",
	Cut:                  "cut the data",
	DiscriminatorLost:    "lost the discriminator",
	DiscriminatorAdded:   "added a discriminator",
	DiscriminatorChanged: "changed the discriminator",
	HexTwice:             "hex-encoded the data twice",
	HexDecoded:           "hex-decoded the data once too often",
	StillEscaped:         "sent the data still escaped",
	NotHex:               "sent a header that is not valid hex",
	HighOctets:           "changed the high octets of the data",
	Lengthened:           "added octets to the data",
	Altered:              "altered the data",
	Supplanted:           "replaced the data",
	Stale:                "sent the call's old data in place of the referral's",
	WrongHeader:          "sent the REFER's own header in place of the data in Refer-To",
	Doubled:              "added a second User-to-User header",
	Leaked:               "sent data taken from another call",
	Returned:             "returned data to its sender",
	Misplaced:            "sent the data of another message",
	Added:                "added data of its own",
}

// String says what a box did: "dropped the data".
func (d Damage) String() string { return deeds[d] }

// Deed is the words of the damage with its measure: "cut the data to 16 octets".
func (t *Transfer) Deed() string {
	switch t.Damage {
	case Cut:
		return fmt.Sprintf("%v to %s", Cut, payload.Octets(t.GotData.Len()))
	case DiscriminatorChanged:
		return fmt.Sprintf("%v to 0x%02x", DiscriminatorChanged, t.GotData.Octets[0])
	default:
		return t.Damage.String()
	}
}

func (d Damage) symptom() model.Symptom {
	switch d {
	case Dropped:
		return model.DataDropped
	case Cut:
		return model.DataCut
	case Leaked:
		return model.DataLeaked
	case Returned:
		return model.DataReturned
	case Misplaced:
		return model.DataMisplaced
	case Added:
		return model.DataInvented
	default:
		return model.DataAltered
	}
}

// Violation returns a damaged transfer as the breach of a rule. p gives the clause where no leg is SIP.
func (h *Hop) Violation(t *Transfer, p *profile.Profile) model.Violation {
	receiver := [...]string{Caller: " to the called user with ", Called: " to the caller with "}[t.From]
	v := model.Violation{
		Rule: h.ruleOf(t, p), Side: codec.Network, Symptom: t.Damage.symptom(), Output: model.NoOutput,
		Sent: string(t.SentData.Contents()), Got: string(t.GotData.Contents()),
	}
	if t.Got == nil {
		v.Allowed, v.Came = "a message"+receiver+t.SentData.String(), "no message with the data of "+t.Sent.Name
		return v
	}
	v.Allowed, v.Came = t.Got.Name+receiver+t.SentData.String(), t.Got.Name+receiver+t.GotData.String()
	if isPlace := slices.Contains([]Damage{Dropped, Cut, HighOctets, Lengthened, Altered}, t.Damage); isPlace {
		v.Came += payload.Place([]byte(v.Sent), []byte(v.Got))
	}
	if t.Damage != Dropped {
		v.Came += "; the box " + t.Deed()
	}
	return v
}

// String gives the size and the start of the data, in printable ASCII.
func (d *Data) String() string {
	const shown = 12
	switch {
	case d == nil:
		return payload.Words(nil)
	case !d.Bare:
		return payload.Words(d.Octets)
	case len(d.Octets) > shown:
		return fmt.Sprintf("%s of data %x... with no discriminator", payload.Octets(d.Len()), d.Octets[:shown])
	}
	return fmt.Sprintf("%s of data %x with no discriminator", payload.Octets(d.Len()), d.Octets)
}

// ruleNames are those of the model for the same demand of a network.
var ruleNames = [...]model.RuleName{
	Offer: "s1-setup-data", Ringing: "s1-alerting-data", Progress: "s1-alerting-data", Answer: "s1-connect-data", Clearing: "s1-clearing-data",
}

// statements put those rules in words that fit any protocol.
var statements = [...]string{
	Offer:    "User data in the offer reaches the called user unchanged in the offer.",
	Ringing:  "User data sent with ringing reaches the caller unchanged.",
	Progress: "User data sent before the answer reaches the caller unchanged.",
	Answer:   "User data in the answer reaches the caller unchanged in the answer.",
	Clearing: "User data in the first clearing message reaches the other user unchanged in the first clearing message.",
}

// Rule names the rule that the transfer puts to the test.
func (t *Transfer) Rule() model.RuleName {
	switch {
	case t.Phase == Referral:
		return ReferralRule.Name
	case t.SentData == nil:
		return "data-origin"
	}
	return ruleNames[t.Phase]
}

// worded has the model's rules for each profile, as wording them costs more than judging many calls.
var worded sync.Map

func modelRule(p *profile.Profile, name model.RuleName) model.Rule {
	stored, ok := worded.Load(p)
	if !ok {
		stored, _ = worded.LoadOrStore(p, model.Rules(p))
	}
	rules := stored.([]model.Rule)
	return rules[slices.IndexFunc(rules, func(r model.Rule) bool { return r.Name == name })]
}

func (h *Hop) ruleOf(t *Transfer, p *profile.Profile) model.Rule {
	if t.Phase == Referral {
		return ReferralRule
	}
	rule := modelRule(p, t.Rule())
	if h.In == nil {
		rule.Statement, rule.Clause = "The offer that follows a 3xx has the user data of the one before.", "RFC 3261 8.1.3.4"
		return rule
	}
	has := func(p Protocol) bool { return h.In.Protocol == p || h.Out.Protocol == p }
	if (has(SIP) || has(ISUP)) && t.SentData != nil {
		rule.Statement = statements[t.Phase]
	}
	switch {
	case has(SIP) && h.In.Protocol == h.Out.Protocol:
		rule.Clause = "RFC 7433 4.1"
	case has(SIP):
		rule.Clause = "RFC 7434 10"
	}
	return rule
}
