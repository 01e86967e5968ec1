package describe

import (
	"fmt"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// quote escapes octet by octet. Unlike strconv.Quote it never reads several as
// one UTF-8 character, which would hide what was sent.
func quote(data []byte) string {
	text := []byte{'"'}
	for _, c := range data {
		switch {
		case c == '"' || c == '\\':
			text = append(text, '\\', c)
		case c >= ' ' && c <= '~':
			text = append(text, c)
		default:
			text = fmt.Appendf(text, `\x%02x`, c)
		}
	}
	return string(append(text, '"'))
}

func octetCount(n int) string {
	if n == 1 {
		return "1 octet"
	}
	return fmt.Sprintf("%d octets", n)
}

// named writes a value and, if there is one, its name.
func named(value, name string) string {
	if name == "" {
		return value
	}
	return value + " (" + name + ")"
}

// errorName returns "" for an error that no operation of the profile has.
func errorName(p *profile.Profile, code codec.Code) string {
	switch {
	case code.Equal(p.RejectedByNetwork):
		return "rejectedByNetwork"
	case code.Equal(p.RejectedByUser):
		return "rejectedByUser"
	case code.Equal(p.ProceduralError) && !p.Has(profile.SSComponents):
		return "proceduralError"
	case p.Has(profile.CellStation):
		return code.CellError().String()
	}
	return ""
}
