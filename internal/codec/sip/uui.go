package sip

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"slices"
)

// A UUI is one value of User-to-User, or of a vendor's header for the same.
type UUI struct {
	Header Name
	// Text is the value as it was written, with its parameters. That of a URI is unescaped once.
	Text []byte
	// Octets are the decoded data, and are the caller's to keep. They start with the discriminator,
	// also where a parameter gave it, unless the value is Bare.
	Octets []byte
	// Purpose, Content and Encoding are the parameters, and empty where they are left out.
	Purpose, Content, Encoding []byte

	// Bare says that its form has no place for a discriminator. A cloud carrier's plain hex may lack
	// one too, but nothing in the value shows that.
	Bare bool
	// ISDN says that its header, purpose, content and encoding are those of the isdn-uui package, or
	// are left out (RFC 7434). A gateway may ignore any other.
	ISDN bool
	// Vendor says that its header, a parameter or its encoding is a vendor's, or of a draft.
	Vendor bool
	// Escaped says that it is still percent-escaped, as if in a URI. The other fields but Text
	// are what it would give once unescaped.
	Escaped bool
	// Malformed says that the data is not in its encoding. Octets are then the data's text, and Bare.
	Malformed bool
}

// HasUUI reports whether m has a header for user data.
func (m *Message) HasUUI() bool { return m.Has(UserToUser) || m.Has(XUserToUser) || m.Has(XUui) }

// AppendUUI appends the user data of m's own headers.
func (m *Message) AppendUUI(values []UUI) []UUI {
	if m.HasUUI() {
		for _, f := range m.Fields {
			values = f.AppendUUI(values)
		}
	}
	return values
}

// AppendUUI appends the user data that is embedded in u, as in Refer-To or the Contact of a 3xx.
func (u URI) AppendUUI(values []UUI) []UUI {
	for f := range u.Fields() {
		values = f.AppendUUI(values)
	}
	return values
}

// AppendUUI appends the values of f, if it is a header for user data. An empty header has none.
func (f Field) AppendUUI(values []UUI) []UUI {
	switch {
	case f.Name == XUui && bytes.Contains(bytes.ToLower(f.Value), []byte(vegaData)):
		return append(values, parseVega(f.Value))
	case f.Name == UserToUser, f.Name == XUserToUser, f.Name == XUui:
		for rest := f.Value; len(rest) > 0; {
			var text []byte
			if text, rest = cutUUI(rest); len(text) > 0 {
				values = append(values, parseUUI(f.Name, text))
			}
		}
	}
	return values
}

// cutUUI takes off the first value. Vendors leave the commas of plain text unquoted, so all
// that comes before the first parameter is one value, if that names the text as such.
func cutUUI(list []byte) (text, rest []byte) {
	text, rest = cutOutside(list, ',')
	if len(rest) > 0 && indexOutside(text, ';') < 0 {
		_, params := Split(list)
		if params, rest := cutOutside(params, ','); isPlainText(Params(params).Get("encoding")) {
			return bytes.TrimRight(list[:len(list)-len(rest)], ", \t"), rest
		}
	}
	return text, rest
}

func isPlainText(encoding []byte) bool {
	return equalFold(encoding, "ascii") || equalFold(encoding, "text")
}

// maxEscapes is how many times over a value may have been escaped.
const maxEscapes = 3

func parseUUI(header Name, text []byte) UUI {
	u := decodeUUI(header, text)
	plain := text
	for range maxEscapes {
		// A percent sign is also a token's character, so it is an escape only in a value that makes no sense.
		if !u.Malformed || bytes.IndexByte(plain, '%') < 0 {
			break
		}
		plain = unescape(plain)
		if again := decodeUUI(header, plain); !again.Malformed {
			again.Text, again.Escaped = text, true
			return again
		}
	}
	return u
}

func decodeUUI(header Name, text []byte) UUI {
	u := UUI{Header: header, Text: text}
	data, params := Split(text)
	var pd []byte
	for len(params) > 0 {
		var name, value []byte
		switch name, value, params = params.cut(); {
		case equalFold(name, "encoding"):
			u.Encoding = value
		case equalFold(name, "purpose"):
			u.Purpose = value
		case equalFold(name, "content"):
			u.Content = value
		case equalFold(name, "pd"):
			pd = value
		}
	}
	isHex, draft := isOrDefault(u.Encoding, "hex"), equalFold(u.Purpose, "isdn-interwork")
	ofPackage := (draft || isOrDefault(u.Purpose, "isdn-uui")) && isOrDefault(u.Content, "isdn-uui")
	u.ISDN = header == UserToUser && ofPackage && isHex
	u.Vendor = header != UserToUser || pd != nil || draft || !isHex

	data = unquote(data)
	octets, ok := decodeData(data, u.Encoding)
	discriminator, given := parseDiscriminator(pd)
	switch {
	case !ok:
		u.Octets, u.Bare, u.Malformed = slices.Clone(data), true, true
	case given:
		u.Octets = slices.Insert(octets, 0, discriminator)
	default:
		u.Octets, u.Bare = octets, !u.ISDN
	}
	return u
}

func isOrDefault(param []byte, value string) bool { return len(param) == 0 || equalFold(param, value) }

// decodeData returns a new slice. An encoding that it does not know, such as jwt, is text.
func decodeData(data, encoding []byte) (octets []byte, ok bool) {
	var err error
	switch {
	case isOrDefault(encoding, "hex"):
		octets, err = hex.AppendDecode(nil, data)
	case equalFold(encoding, "base64"):
		alphabet := base64.RawStdEncoding
		if bytes.ContainsAny(data, "-_") {
			alphabet = base64.RawURLEncoding
		}
		octets, err = alphabet.AppendDecode(nil, bytes.TrimRight(data, "="))
	default:
		octets = slices.Clone(data)
	}
	return octets, err == nil
}

// parseDiscriminator reads the one or two hex digits of a pd parameter.
func parseDiscriminator(pd []byte) (discriminator byte, ok bool) {
	if len(pd) != 1 && len(pd) != 2 {
		return 0, false
	}
	digits, octet := [2]byte{'0', '0'}, [1]byte{}
	copy(digits[2-len(pd):], pd)
	_, err := hex.Decode(octet[:], digits[:])
	return octet[0], err == nil
}

const vegaData = "user-information"

// parseVega reads Sangoma's form, whose data is escaped text and whose discriminator is optional.
func parseVega(text []byte) UUI {
	u := UUI{Header: XUui, Text: text, Vendor: true, Bare: true}
	if n, rest, ok := cutNumber(Params(text).Get("protocol-discriminator")); ok && len(rest) == 0 && n <= 0xFF {
		u.Octets, u.Bare = []byte{byte(n)}, false
	}
	u.Octets = append(u.Octets, unescape(Params(text).Get(vegaData))...)
	return u
}
