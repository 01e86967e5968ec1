package live

import (
	"encoding/hex"
	"net/url"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/live/agent"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// HeadersFor returns the User-to-User headers for data that starts with its discriminator.
func HeadersFor(data scenario.Octets, form scenario.HeaderForm) []agent.Header {
	if data == "" {
		return nil
	}
	name, digits, purpose, separator := "User-to-User", hex.EncodeToString([]byte(data)), "isdn-uui", ";"
	has := func(way scenario.HeaderForm) bool { return form&way != 0 }
	if has(scenario.LowerCaseName) {
		name = strings.ToLower(name)
	}
	if has(scenario.UpperCase) {
		digits = strings.ToUpper(digits)
	}
	if has(scenario.Quoted) {
		digits = `"` + digits + `"`
	}
	if has(scenario.DraftPurpose) {
		purpose = "isdn-interwork"
	}
	if has(scenario.Spaced) {
		separator = " ; "
	}
	parts := []string{digits}
	if !has(scenario.NoParameters) {
		parts = append(parts, "encoding=hex", "purpose="+purpose)
	}
	if has(scenario.MoreParameters) {
		parts = append(parts, "content=isdn-uui", "x-test=1")
	}
	header := agent.Header{Name: name, Value: strings.Join(parts, separator)}
	if has(scenario.Twice) {
		return []agent.Header{header, header}
	}
	return []agent.Header{header}
}

// embedded returns headers as the end of a URI has them (RFC 3261 19.1.1).
func embedded(headers []agent.Header) (text string) {
	separator := "?"
	for _, h := range headers {
		text += separator + h.Name + "=" + strings.ReplaceAll(url.QueryEscape(h.Value), "+", "%20")
		separator = "&"
	}
	return text
}
