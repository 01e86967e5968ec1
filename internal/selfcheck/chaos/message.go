package chaos

import (
	"maps"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// contents holds, for each element, sound contents and ones at and past the limits of its coding.
var contents = map[codec.ElementID][]string{
	codec.IEBearerCapability:       {"\x80\x90\xa3", "\x88\x90", "\xa0", ""},
	codec.IECause:                  {"\x80\x9e", "\xe0\x9e", "\x80\x91", "\x00\x80\x95", "\x80\x90\x01", "\x80\x80", "\x00\x90", "\x80", ""},
	codec.IECallState:              {"\x00", "\x00", "\xc0", "\x03", "\x06", "\x07", "\x0a", "\xca", ""},
	codec.IEChannelIdentification:  {"\x81", "\x8a", "\x83", "\xa0", "\xa3", "\xa1\x83\x85", "\xa9\x83\x82", ""},
	codec.IEProgressIndicator:      {"\x80\x88", "\xe0\x88", "\x80\x81\x00", "\x80", ""},
	codec.IENotificationIndicator:  {"\x80", "\x81", "\x80\x00", ""},
	codec.IECalledPartyNumber:      {"\x81555", "\x80", ""},
	codec.IEHighLayerCompatibility: {"\x91\x81"},
	codec.IEUserUser:               {"\x04x", ""},
	codec.IEFacility: {
		"\x91\xa4\x06\x02\x01\x01\x81\x01\x01", // a reject of an invoke
		"\x91\xa4\x03\x02\x01\x01",             // one with no problem
		"\x92\xa2\x03\x02\x01\x01",             // another protocol profile
		"\x91", "",
	},
	0x0E:                    {"\x80"}, // unknown, and must be understood
	0x55:                    {"", "\x00"},
	codec.IESendingComplete: {""},
	codec.IEShift:           {"\x06", "\x0e", "\x08"},
}

var elementIDs = slices.Sorted(maps.Keys(contents))

// mandatory lists the types of message, each with the elements that it needs. The last has no meaning.
var mandatory = []struct {
	codec.MessageType
	ids []codec.ElementID
}{
	{codec.MsgSetup, []codec.ElementID{codec.IEBearerCapability, codec.IEChannelIdentification}},
	{codec.MsgProgress, []codec.ElementID{codec.IEProgressIndicator}},
	{codec.MsgNotify, []codec.ElementID{codec.IENotificationIndicator}},
	{codec.MsgStatus, []codec.ElementID{codec.IECause, codec.IECallState}},
	{codec.MsgStatus, []codec.ElementID{codec.IECause, codec.IECallState}},
	{codec.MsgDisconnect, []codec.ElementID{codec.IECause}},
	{codec.MsgRelease, []codec.ElementID{codec.IECause}},
	{codec.MsgReleaseComplete, []codec.ElementID{codec.IECause}},
	{codec.MsgFacility, []codec.ElementID{codec.IEFacility}},
	{codec.MsgRegister, []codec.ElementID{codec.IEFacility}},
	{codec.MsgSetupAcknowledge, nil}, {codec.MsgCallProceeding, nil}, {codec.MsgAlerting, nil},
	{codec.MsgConnect, nil}, {codec.MsgConnectAcknowledge, nil}, {codec.MsgInformation, nil},
	{codec.MsgStatusEnquiry, nil}, {codec.MsgStatusEnquiry, nil}, {codec.MsgRestart, nil}, {0x3F, nil},
}

func (g *generator) element(id codec.ElementID) codec.Element {
	c := []byte(oneOf(g, contents[id]...))
	if id == codec.IEShift {
		return codec.Element{ID: id, Value: c[0]}
	}
	if id == codec.IEFacility && g.Profile.Has(profile.SSComponents) && len(c) > 0 {
		c = c[1:]
	}
	return codec.Element{ID: id, Contents: c}
}

// anyMessage returns a message of any type, mostly with the reference of like.
func (g *generator) anyMessage(like []byte) []byte {
	return g.rewritten(like, func(m *codec.Message) {
		kind := oneOf(g, mandatory...)
		m.Type, m.Elements, m.Truncated = kind.MessageType, nil, nil
		for _, id := range kind.ids {
			m.Elements = append(m.Elements, g.element(id))
		}
		if g.oneIn(4) {
			g.changeElements(m)
		}
		switch ref := &m.CallRef; g.IntN(16) {
		case 0:
			ref.Flag = !ref.Flag
		case 1:
			ref.Value = 0
		case 2:
			ref.Value, ref.Len = 0, ref.Len-min(ref.Len, oneOf[uint8](g, 1, 2))
		case 3, 4:
			ref.Value ^= 4
		}
	})
}

func (g *generator) withOtherElements(octets []byte) []byte {
	return g.rewritten(octets, g.changeElements)
}

// changeElements takes an element out, replaces its contents, adds one, or ends m in the middle of one.
func (g *generator) changeElements(m *codec.Message) {
	added := g.element(oneOf(g, elementIDs...))
	i := g.IntN(len(m.Elements) + 1)
	switch n := g.IntN(8); {
	case n == 0 && i < len(m.Elements):
		m.Elements = slices.Delete(m.Elements, i, i+1)
	case n < 4 && i < len(m.Elements) && contents[m.Elements[i].ID] != nil:
		m.Elements[i] = g.element(m.Elements[i].ID)
	case n == 4:
		m.Truncated = []byte{byte(added.ID), 9, 0x80}[:1+g.IntN(3)]
	case n == 5:
		m.Elements = slices.Insert(m.Elements, i, added)
	default:
		for i = 0; i < len(m.Elements) && (m.Elements[i].ID < added.ID || m.Elements[i].ID.IsSingleOctet()); {
			i++
		}
		m.Elements = slices.Insert(m.Elements, i, added)
	}
	if g.oneIn(4) {
		g.changeElements(m)
	}
}

// rewritten returns octets as they are if they are no message, or if the change makes none.
func (g *generator) rewritten(octets []byte, change func(*codec.Message)) []byte {
	var m codec.Message
	if g.Profile.Decode(&m, octets, codec.User) != nil {
		return octets
	}
	change(&m)
	if changed, err := m.AppendBinary(nil); err == nil {
		return changed
	}
	return octets
}
