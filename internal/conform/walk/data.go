package walk

import (
	"fmt"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// Data is a kind of User-user element.
type Data string

// The kinds of User-user element in the alphabet.
const (
	NoData   Data = ""
	Text     Data = "text"     // a few characters that name the sender and the message
	Empty    Data = "empty"    // two octets
	Shortest Data = "shortest" // only a discriminator
	Longest  Data = "longest"
	TooLong  Data = "too-long" // by one octet
	Zero     Data = "zero"     // text with the octets 0x00 and 0xff
	Binary   Data = "binary"   // a discriminator with its top bit set
)

var (
	usualData    = []Data{NoData, Text}
	boundaryData = []Data{NoData, Text, Empty, Shortest, Longest, TooLong}
	allData      = []Data{NoData, Text, Empty, Shortest, Longest, TooLong, Zero, Binary}
)

// contents returns the contents of the element for a step, where limit is the longest element.
func (d Data) contents(step *scenario.Step, limit int) scenario.Octets {
	const ia5, header = string(rune(codec.IA5)), 3
	sender := codec.Frame{Interface: step.From, Terminal: step.Terminal}.Place()
	text := fmt.Sprintf("%s%s-%02x", ia5, sender, uint8(step.Type))
	switch d {
	case Text:
	case Shortest:
		text = ia5
	case Longest:
		text = ia5 + strings.Repeat("x", limit-header)
	case TooLong:
		text = ia5 + strings.Repeat("y", limit-header+1)
	case Zero:
		text += "\x00\xff"
	case Binary:
		text = "\x80" + text[1:]
	default:
		text = ""
	}
	return scenario.Octets(text)
}
