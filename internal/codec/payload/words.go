package payload

import (
	"fmt"

	"github.com/uusfuzz/uusfuzz/codec"
)

// Words gives the size and the start of the contents of a User-user element, in printable ASCII.
func Words(contents []byte) string {
	const shown = 12
	if len(contents) == 0 {
		return "no user data"
	}
	discriminator, data, more := contents[0], contents[1:], ""
	size := Octets(len(data))
	if len(data) > shown {
		data, more = data[:shown], "..."
	}
	switch p, hasLayout := DecodeContents(contents); {
	case hasLayout:
		return fmt.Sprintf("%s of data with discriminator 0x%02x (%v)", size, discriminator, p)
	case len(data) == 0:
		return fmt.Sprintf("discriminator 0x%02x and no data", discriminator)
	case codec.Discriminator(discriminator) == codec.IA5:
		return fmt.Sprintf("%s of IA5 data %+q%s", size, data, more)
	default:
		return fmt.Sprintf("%s of data %x%s with discriminator 0x%02x", size, data, more, discriminator)
	}
}

// Octets gives a length in words.
func Octets(n int) string {
	if n == 1 {
		return "1 octet"
	}
	return fmt.Sprintf("%d octets", n)
}

// Place says where two contents part, in words that follow those for got: the items that differ
// if the data has a layout, and otherwise the octet, if that is partway.
func Place(sent, got []byte) string {
	if items := Compare(sent, got).String(); items != "" {
		return "; in " + items
	}
	same := 0
	for same < min(len(sent), len(got)) && sent[same] == got[same] {
		same++
	}
	if same == 0 || same == len(got) {
		return ""
	}
	return fmt.Sprintf(", which differs from octet %d on", same)
}
