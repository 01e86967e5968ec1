package audit

import (
	"bytes"
	"cmp"
	"hash/crc32"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/codec/isup"
	"github.com/uusfuzz/uusfuzz/internal/trace"
	"github.com/uusfuzz/uusfuzz/profile"
)

// An outline is what an audit needs of a message before the sides are known.
type outline struct {
	hasData, usesUUS bool
	// dataAt is the offset of its first User-user element, and hasMoreData says that there is another.
	dataAt      int
	hasMoreData bool
	cause       codec.CauseValue
	// asksService1 says that it requests that service, and grants that it has a result.
	hasComponents, asksService1, grants bool
	// incomplete says that the trace lacks some part that may bear on UUS.
	incomplete bool
	// standard is a PHS profile that one of its components gives away, or nil.
	standard *profile.Profile
	// refuses says that it has rejectedByNetwork.
	refuses bool
	// national says that its discriminator is not Q.931's.
	national bool
	// handover says that it invokes one, for the station with that number.
	handover bool
	station  string
}

// The codes of the GSM messages whose layout or meaning depends on the sender.
const (
	gsmCallProceeding = 0x02
	gsmSetup          = 0x05
	gsmCallConfirmed  = 0x08
	gsmStartDTMF      = 0x35
	gsmTypeBits       = 0x3f
	gsmExtendedTI     = 0x70
)

// gsmType returns the code of a GSM message.
func gsmType(octets []byte) byte {
	return octets[min(1+count(octets[0]&gsmExtendedTI == gsmExtendedTI), len(octets)-1)] & gsmTypeBits
}

// isSetup reports whether m is an offer, in any protocol.
func isSetup(m *trace.Message) bool {
	switch m.Protocol {
	case trace.SIP:
		return bytes.HasPrefix(m.Octets, []byte("INVITE "))
	case trace.ISUP:
		const typeAt = 2
		return len(m.Octets) > typeAt && m.Octets[typeAt] == byte(isup.IAM)
	}
	if m.IsGSM() || m.IsGroup() {
		return m.IsGSM() && gsmType(m.Octets) == gsmSetup
	}
	at := 2 + int(m.Octets[1])
	return at < len(m.Octets) && codec.MessageType(m.Octets[at]) == codec.MsgSetup
}

// scan decodes m into a.message, and outlines it.
func (a *auditor) scan(m *trace.Message) outline {
	d, p := &a.message, profile.Q957
	// What cannot be decoded is for the model to judge.
	if !m.IsGSM() {
		_ = d.Decode(m.Octets)
	} else if p = profile.GSM; gsmType(m.Octets) == gsmCallConfirmed || gsmType(m.Octets) == gsmStartDTMF {
		_ = d.DecodeGSM(m.Octets, codec.User)
	} else {
		_ = d.DecodeGSM(m.Octets, codec.Network)
	}
	o := outline{usesUUS: d.Type == codec.MsgUserInformation || d.Type == codec.MsgCongestionControl}
	if o.national = p != profile.GSM && d.Protocol != codec.Q931; o.national && o.usesUUS {
		o.standard = profile.PHSAir // A cell station has only service 1.
	}
	for i := range d.Elements {
		switch e := &d.Elements[i]; {
		case e.Codeset != 0:
		case e.ID == codec.IEUserUser:
			o.hasData, o.hasMoreData, o.dataAt = true, o.hasData, cmp.Or(o.dataAt, e.Offset)
		case e.ID == codec.IECause && o.cause == 0:
			cause, _ := e.Cause() // One that cannot be read is none.
			o.cause = cause.Value
		case e.ID == codec.IEFacility:
			o.usesUUS, o.hasComponents = true, true
			a.scanFacility(&o, e, p)
		}
	}
	if len(d.Truncated) > 0 {
		cut, _ := d.TruncatedElement()
		o.hasData, o.usesUUS = o.hasData || cut.Is(codec.IEUserUser), true
	}
	if m.Marks.Has(trace.Incomplete) {
		o.hasData = o.hasData || slices.Contains(m.Omitted, codec.IEUserUser)
		o.incomplete = len(m.Omitted) == 0 || len(d.Truncated) > 0 || slices.ContainsFunc(m.Omitted, func(id codec.ElementID) bool {
			return !slices.Contains(irrelevant, id)
		})
	}
	o.usesUUS = o.usesUUS || o.hasData
	return o
}

// irrelevant are the elements that a log may leave out without harm to the judgement.
var irrelevant = []codec.ElementID{
	codec.IEChannelIdentification, codec.IEDisplay, codec.IEDateTime, codec.IECallingPartyNumber, codec.IECalledPartyNumber,
	codec.IELowLayerCompatibility, codec.IEHighLayerCompatibility, codec.IESendingComplete, codec.IECallState,
}

func (a *auditor) scanFacility(o *outline, e *codec.Element, p *profile.Profile) {
	_ = a.facility.Decode(*e) // The components that could be read are enough.
	for i := range a.facility.Components {
		c := &a.facility.Components[i]
		o.asksService1 = o.asksService1 || isRequestForService1(c, p)
		switch o.grants = o.grants || c.Kind == codec.ReturnResult; {
		case c.Damage != nil:
		case c.Kind == codec.ReturnError:
			o.refuses = o.refuses || c.Code.Equal(p.RejectedByNetwork)
		case c.Kind != codec.Invoke || len(c.Code.Global) == 0 || p.Has(profile.SSComponents):
		case c.Code.Equal(profile.PHSAir.Operation):
			o.standard = profile.PHSAir
		case c.Code.CellOperation() != 0:
			o.standard = cmp.Or(o.standard, profile.PHSCS)
			if c.Code.CellOperation() == codec.OpHandover {
				argument, _ := codec.OpHandover.Decode(c) // One that cannot be read names no station.
				o.handover, o.station = true, digitsOf(argument.Number, false)
			}
		}
	}
}

func isRequestForService1(c *codec.Component, p *profile.Profile) bool {
	if c.Damage != nil || c.Kind != codec.Invoke || !c.Code.Equal(p.Operation) {
		return false
	}
	request, err := p.Request.Decode(c)
	return err == nil && request.Service == codec.Service1
}

// An identity is what tells one SETUP from another.
type identity struct {
	calling, called string
	// data is a digest of the user data, or 0, and rest one of all that is not UUS.
	data, rest uint32
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func identify(m *codec.Message) identity {
	var id identity
	for i := range m.Elements {
		switch e := &m.Elements[i]; {
		case e.Codeset != 0 || e.ID == codec.IEFacility:
		case e.ID == codec.IEUserUser:
			if len(e.Contents) > 0 {
				id.data = crc32.Checksum(e.Contents, castagnoli) | 1
			}
		case m.CallRef.Transaction && e.ID == codec.IECallingPartyBCDNumber, !m.CallRef.Transaction && e.ID == codec.IECallingPartyNumber:
			id.calling = digitsOf(e.Contents, m.CallRef.Transaction)
		case m.CallRef.Transaction && e.ID == codec.IECalledPartyBCDNumber, !m.CallRef.Transaction && e.ID == codec.IECalledPartyNumber:
			id.called = digitsOf(e.Contents, m.CallRef.Transaction)
		default:
			id.rest = crc32.Update(id.rest+uint32(e.ID), castagnoli, e.Contents)
		}
	}
	return id
}

// digitsOf returns a number as text that is safe to print.
func digitsOf(contents []byte, bcd bool) string {
	const lastOfGroup, filler, bcdDigits = 0x80, 0x0f, "0123456789*#abc?"
	var room [32]byte
	digits := room[:0]
	for _, octet := range contents[slices.IndexFunc(contents, func(b byte) bool { return b&lastOfGroup != 0 })+1:] {
		switch {
		case bcd && octet>>4 == filler:
			digits = append(digits, bcdDigits[octet&filler])
		case bcd:
			digits = append(digits, bcdDigits[octet&filler], bcdDigits[octet>>4])
		case octet < ' ' || octet > '~':
			digits = append(digits, '?')
		default:
			digits = append(digits, octet)
		}
	}
	return string(digits)
}
