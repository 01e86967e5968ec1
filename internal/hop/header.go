package hop

import (
	"bytes"
	"encoding/hex"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
)

// DataOf returns the data of one value of a User-to-User header, or of a vendor's header for the same.
func DataOf(u *sip.UUI) Data {
	d := Data{Octets: u.Octets, Bare: u.Bare}
	isHex := len(u.Encoding) == 0 || bytes.EqualFold(u.Encoding, []byte("hex"))
	switch {
	case u.Escaped:
		d.Form = Escaped
	case u.Malformed:
		// Hex that stops inside an octet was cut as text, and its start still shows that.
		if start, err := hex.DecodeString(string(u.Octets[:len(u.Octets)&^1])); err == nil && isHex {
			d = Data{Octets: start}
		}
		d.Form = Garbled
	case !isHex:
		d.Form = OtherEncoding
	case u.Header != sip.UserToUser:
		d.Form = Vendor
	case !u.ISDN:
		d.Form = OtherPackage
	}
	return d
}

// AddFromBody adds data that the body of a SIP message has, unless a header has the same.
func (m *Message) AddFromBody(d Data) {
	if m.find(&d) == nil {
		m.Data = append(m.Data, d)
	}
}
