package scenario

import (
	"net/netip"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
)

// A HeaderForm is the ways in which a User-to-User header differs from the usual one, which is
// lower-case hex and then ";encoding=hex;purpose=isdn-uui". It counts only over SIP.
type HeaderForm uint8

// The ways. A box may discard a header in either of the last two (RFC 7434 8).
const (
	UpperCase      HeaderForm = 1 << iota // the hex digits
	Quoted                                // the hex digits
	NoParameters                          // neither encoding nor purpose
	MoreParameters                        // content, and one that no standard defines
	LowerCaseName                         // user-to-user
	Spaced                                // blanks round each semicolon
	DraftPurpose                          // isdn-interwork
	Twice                                 // two such headers
)

var headerWords = [...]string{"upper-case", "quoted", "no-parameters", "more-parameters", "lower-case-name", "spaced", "draft-purpose", "twice"}

// Each returns the single ways that f has.
func (f HeaderForm) Each() (ways []HeaderForm) {
	for bit := range headerWords {
		if way := HeaderForm(1) << bit; f&way != 0 {
			ways = append(ways, way)
		}
	}
	return ways
}

// String returns the words for f in the text of a scenario.
func (f HeaderForm) String() string {
	var words wordList
	for bit, word := range headerWords {
		words.addIf(f&(1<<bit) != 0, word)
	}
	return strings.Join(words, " ")
}

func parseHeaderForm(t *tokens) (f HeaderForm, _ error) {
	for f == 0 || !t.atItemEnd() {
		left := len(*t)
		for bit, word := range headerWords {
			if t.accept(word) {
				f |= 1 << bit
			}
		}
		if len(*t) == left {
			return 0, t.expected("one of " + strings.Join(headerWords[:], ", "))
		}
	}
	return f, nil
}

// A Wire is the record of a turn that was played over SIP. The turn's frames then hold SIP messages.
type Wire struct {
	Call CallNumber
	// Packets are all that the two users sent and got, of any call, from this turn up to the next.
	Packets []Packet
}

// A Packet is a SIP message at one of the users.
type Packet struct {
	User          codec.Interface
	Sent          bool
	Time          time.Time
	Local, Remote netip.AddrPort
	Octets        []byte
}
