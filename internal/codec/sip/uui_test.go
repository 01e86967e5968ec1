package sip

import (
	"fmt"
	"strings"
	"testing"
)

// describe shows each value as its octets and the flags that are set.
func describe(values []UUI) string {
	var all []string
	for _, u := range values {
		text := fmt.Sprintf("%q", u.Octets)
		for i, set := range []bool{u.Bare, u.ISDN, u.Vendor, u.Escaped, u.Malformed} {
			if set {
				text += " " + []string{"bare", "isdn", "vendor", "escaped", "malformed"}[i]
			}
		}
		all = append(all, text)
	}
	return strings.Join(all, ", ")
}

func parse(t *testing.T, text string) *Message {
	t.Helper()
	var m Message
	if !m.Parse([]byte(text)) {
		t.Fatalf("no message: %q", text)
	}
	return &m
}

func TestEachFormOfUserDataGivesItsOctets(t *testing.T) {
	for header, want := range map[string]string{
		"User-to-User: 046a6B": `"\x04jk" isdn`,
		"User-to-User: 046a;encoding=hex;purpose=isdn-uui;content=isdn-uui": `"\x04j" isdn`,
		`user-to-user :"046A" ; Encoding = HEX`:                             `"\x04j" isdn`,
		"User-to-User:\r\n 046a\r\n\t;encoding=hex":                         `"\x04j" isdn`,
		"User-to-User: 046a, 046b;encoding=hex\r\nUser-to-User: 046c":       `"\x04j" isdn, "\x04k" isdn, "\x04l" isdn`,
		"User-to-User: 046a;purpose=isdn-interwork":                         `"\x04j" isdn vendor`,
		"User-to-User: 6a;pd=C8;encoding=hex":                               `"\xc8j" isdn vendor`,
		"User-to-User: 6a;pd=4":                                             `"\x04j" isdn vendor`,
		"User-to-User: 6a;encoding=hex;purpose=billing":                     `"j" bare`,
		"User-to-User: 6a;content=other":                                    `"j" bare`,
		"User-to-User: a=1,b=2;encoding=ascii, 046a":                        `"a=1,b=2" bare vendor, "\x04j" isdn`,
		`User-to-User: "a;\"b\"";encoding=ascii;pd=00`:                      `"\x00a;\"b\"" vendor`,
		"User-to-User: 50%25;encoding=ascii":                                `"50%25" bare vendor`,
		"User-to-User: ams=;encoding=base64":                                `"jk" bare vendor`,
		"User-to-User: e30.e30.c2ln;encoding=jwt":                           `"e30.e30.c2ln" bare vendor`,
		"x-User-to-User: 6a6b;encoding=hex":                                 `"jk" bare vendor`,
		"X-UserToUser: 6a6b":                                                `"jk" bare vendor`,
		"X-Uui: protocol-discriminator=4;user-information=a%40b,c":          `"\x04a@b,c" vendor`,
		"X-UUI: user-information=abc":                                       `"abc" bare vendor`,
		"User-to-User: 046a%3Bencoding%3Dhex":                               `"\x04j" isdn escaped`,
		"User-to-User: 046a%253Bencoding%253Dhex":                           `"\x04j" isdn escaped`,
		"User-to-User: 046;encoding=hex":                                    `"046" bare isdn malformed`,
		"User-to-User: case%2042":                                           `"case%2042" bare isdn malformed`,
		"User-to-User: ;encoding=hex":                                       `"" isdn`,
		"User-to-User:":                                                     ``,
		"Subject: User-to-User: 046a":                                       ``,
	} {
		m := parse(t, "BYE sip:a@example.com SIP/2.0\r\n"+header+"\r\n\r\n")
		if got := describe(m.AppendUUI(nil)); got != want {
			t.Errorf("%q gives %s, want %s", header, got, want)
		}
	}
}

func TestUserDataIsReadFromAURI(t *testing.T) {
	for address, want := range map[string]string{
		"<sip:1@example.com?User-to-User=046a%3Bencoding%3Dhex>":        `"\x04j" isdn`,
		"<sip:1@example.com?Replaces=a%40b&user-to-user=046a%2C046b>;q": `"\x04j" isdn, "\x04k" isdn`,
		"<sip:example.com?Replaces=a@b&User-to-User=046a;encoding=hex>": `"\x04j" isdn`,
		"<tel:+12025550101?User-to-User=046a%253Bencoding%253Dhex>":     `"\x04j" isdn escaped`,
		"<sip:1@example.com>;User-to-User=046a":                         ``,
	} {
		if got := describe(ParseAddress([]byte(address)).URI.AppendUUI(nil)); got != want {
			t.Errorf("%s gives %s, want %s", address, got, want)
		}
	}
}
