package audit

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/codec/payload"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/model"
)

// A Listing is the user data of one call. Scripts rely on its JSON: add fields, and change none.
type Listing struct {
	Call int `json:"call"`
	// Legs names each link and the call reference on it.
	Legs    []string   `json:"legs"`
	Data    []UserData `json:"user_data"`
	Calling string     `json:"calling,omitempty"`
	Called  string     `json:"called,omitempty"`
	Time    string     `json:"time,omitempty"`
	// Result says in a few words how the call fared.
	Result string `json:"result,omitempty"`

	heading string
	// among says that the audit has more than one file.
	among bool
}

// UserData is one User-user element, ISUP parameter or SIP header value.
type UserData struct {
	File          string              `json:"file"`
	Frame         int                 `json:"frame"`
	Message       string              `json:"message"`
	Side          string              `json:"side"`
	Discriminator codec.Discriminator `json:"discriminator"`
	Hex           string              `json:"hex"`
	// Text has a dot for each octet that is not printable ASCII.
	Text             string `json:"text"`
	FunctionalNumber string `json:"functional_number,omitempty"`
	UCID             string `json:"ucid,omitempty"`
	// Layout names the way in which the data is divided into Items, if that is known.
	Layout string `json:"layout,omitempty"`
	Items  []Item `json:"items,omitempty"`
	// Incomplete says that the trace lacks some or all of the element.
	Incomplete bool `json:"incomplete,omitempty"`
	// Bare says that its form has no discriminator.
	Bare  bool   `json:"bare,omitempty"`
	Time  string `json:"time,omitempty"`
	route string
}

// An Item is a part of user data that has a layout.
type Item struct {
	Tag   payload.Tag `json:"tag"`
	Name  string      `json:"name"`
	Value string      `json:"value"`
	Hex   string      `json:"hex"`
}

func (r *Report) listingOf(p *Path) *Listing {
	start := r.startOf(p)
	listing := &Listing{Call: p.Serial, Data: []UserData{}, Calling: p.Calling, Called: p.Called, Time: start.Stamp(), heading: callLine(start, p.Calling, p.Called)}
	_, listing.Result = p.result()
	for _, l := range p.Legs {
		listing.Legs = append(listing.Legs, phrase(" on ", l.Reference, l.Link))
		listing.among = len(r.Traces) > 1 || r.Traces[l.Trace].HasPieces()
	}
	for _, s := range p.steps() {
		l := &p.Legs[s.leg]
		u := UserData{Message: s.Name, Time: r.Traces[l.Trace].clock.At(s.Time).Stamp()}
		u.File, u.Frame = r.Traces[l.Trace].Locate(FrameOf(s.Mark))
		if l.ISDN != nil {
			listing.Data = u.appendElements(listing.Data, l, &l.ISDN.Messages[s.index])
			continue
		}
		u.Side = roles[s.From]
		u.route = "from " + l.nameOf(s.From) + " to " + l.nameOf(s.From.Other())
		for _, d := range s.Data {
			u.Bare = d.Bare
			listing.Data = append(listing.Data, u.with(contentsOf(d.Contents())))
		}
	}
	return listing
}

var roles = [...]string{hop.Caller: "caller", hop.Called: "called"}

// nameOf returns the address of an end, or else its role.
func (l *PathLeg) nameOf(end hop.Party) string { return cmp.Or(addressesOf(l.Leg, end)[0], roles[end]) }

func contentsOf(octets []byte) codec.UserUser {
	return codec.UserUser{Discriminator: codec.Discriminator(octets[0]), Data: octets[1:]}
}

// appendElements lists the User-user elements of a message, also one that the trace has only in part.
func (u UserData) appendElements(list []UserData, l *PathLeg, m *model.Sighting) []UserData {
	var d codec.Message
	_ = l.Profile.Decode(&d, m.Octets, m.From) // The elements before a fault are still listed.
	u.Message, u.Side = d.TypeName(), m.From.String()
	u.route = [2]string{codec.Network: "to ", codec.User: "from "}[m.From] + roles[l.ISDN.Interface]
	for _, e := range d.Elements {
		if data, err := e.UserUser(); err == nil {
			list = append(list, u.with(data))
		}
	}
	if cut, ok := d.TruncatedElement(); ok && cut.Is(codec.IEUserUser) {
		header := 1 + count(d.Truncated[0] == byte(codec.IEUserUser))
		if u.Incomplete = true; len(d.Truncated) > header {
			u = u.with(contentsOf(d.Truncated[header:]))
		}
		list = append(list, u)
	}
	return list
}

// dotted has a dot for each octet that is not printable ASCII.
func dotted(octets []byte) string {
	text := make([]byte, len(octets))
	for i, octet := range octets {
		if text[i] = octet; octet < ' ' || octet > '~' {
			text[i] = '.'
		}
	}
	return string(text)
}

func (u UserData) with(data codec.UserUser) UserData {
	u.Discriminator, u.Hex, u.Text = data.Discriminator, hex.EncodeToString(data.Data), dotted(data.Data)
	if p, ok := payload.Decode(data); ok {
		u.Layout, u.FunctionalNumber, u.UCID = p.Name, p.FunctionalNumber(), p.UCID()
		for _, item := range p.Items {
			u.Items = append(u.Items, Item{item.Tag, item.Name, item.Text, hex.EncodeToString(item.Value)})
		}
	}
	return u
}

// Text returns the listing for a terminal.
func (l *Listing) Text() string {
	var b strings.Builder
	fmt.Fprintf(&b, "Call %d: %s\n", l.Call, report.Printable(phrase(": ", l.heading, l.Result)))
	for _, leg := range l.Legs {
		fmt.Fprintf(&b, "  %s\n", report.Printable(leg))
	}
	for _, u := range l.Data {
		place := fmt.Sprint("#", u.Frame)
		if l.among {
			place = report.Printable(u.File) + " " + place
		}
		discriminator := fmt.Sprintf("discriminator 0x%02x", uint8(u.Discriminator))
		if u.Bare {
			discriminator = "no discriminator"
		}
		fmt.Fprintf(&b, "  %s %s %s: %s, %s", place, report.Printable(u.Message), u.route, report.Count(len(u.Text), "octet"), discriminator)
		if u.Incomplete {
			b.WriteString(", and more that the trace lacks")
		}
		if b.WriteByte('\n'); u.Hex != "" {
			fmt.Fprintf(&b, "    hex   %s\n    text  %s\n", u.Hex, u.Text)
		}
		for _, item := range u.Items {
			separator := ": "
			if item.Value == u.FunctionalNumber || item.Value == u.UCID {
				separator = " "
			}
			fmt.Fprintf(&b, "    %s %s%s%s\n", u.Layout, item.Name, separator, item.Value)
		}
		if u.Items == nil && u.FunctionalNumber != "" {
			fmt.Fprintf(&b, "    GSM-R functional number %s, compressed\n", u.FunctionalNumber)
		}
	}
	return b.String() + "\n"
}
