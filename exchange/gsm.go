package exchange

import "github.com/uusfuzz/uusfuzz/codec"

// Elements of 24.008 10.5.4 whose identifiers differ from Q.931's.
const (
	gsmCallingPartySubaddress codec.ElementID = 0x5D
	gsmCalledPartySubaddress  codec.ElementID = 0x6D
)

// gsmControl is the call control of 24.008, by its clauses 8 and 9.3.
var gsmControl = callControl{
	mandatory: [256][]codec.ElementID{
		codec.MsgSetup:           {codec.IEBearerCapability, codec.IECalledPartyBCDNumber},
		codec.MsgFacility:        {codec.IEFacility},
		codec.MsgNotify:          {codec.IENotificationIndicator},
		codec.MsgUserInformation: {codec.IEUserUser},
		codec.MsgStatus:          {codec.IECause, codec.IECallState},
		codec.MsgDisconnect:      {codec.IECause},
	},
	relayedInSetup: []codec.ElementID{
		gsmCallingPartySubaddress, codec.IECalledPartyBCDNumber, gsmCalledPartySubaddress,
		codec.IELowLayerCompatibility, codec.IEHighLayerCompatibility,
	},
	damaged:    codec.CauseMandatoryElementMissing,
	wrongState: codec.CauseMessageUnexpected,
}

// maxGSMComponents is how many answers and rejects always fit one Facility element.
const maxGSMComponents = 22

// fitGSM leaves out of m what 24.008 9.3 does not allow in a message of type t.
func (m *message) fitGSM(t codec.MessageType) {
	m.channel, m.once = nil, true
	m.components = m.components[:min(len(m.components), maxGSMComponents)]
	if m.flag == codec.IESendingComplete {
		m.flag = 0
	}
	if t == codec.MsgProgress {
		m.causes = causes{}
	}
}

// mobilesCanNegotiate reports whether the request just received from the user of
// l has the SS version that UUS needs (GSM 04.87 4.1.2, 4.2.1, 4.3), and the
// remote mobile a screening indicator that lets it be asked (clause 5).
func (x *Exchange) mobilesCanNegotiate(l *leg) bool {
	return x.in.SSVersion() >= codec.SSVersion3 && (!x.settings.ZeroScreening || l.far.on != codec.B)
}

// annexACause returns the cause of GSM 04.87 Annex A for a called mobile that
// clears without having accepted a required service, if it does.
func (x *Exchange) annexACause(c *call) codec.CauseValue {
	for i := range c.requests {
		if r := &c.requests[i]; r.required && (r.state == pending || r.state == rejected) {
			return x.lostServiceCause(c)
		}
	}
	return noCause
}
