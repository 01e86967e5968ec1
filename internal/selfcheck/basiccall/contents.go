package basiccall

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// checkContents judges a message of the network's by itself.
func (j *judge) checkContents(m *message) {
	k := j.kinds[m.Type]
	for _, id := range k.must {
		if !m.has(id) {
			j.breach(contentsRule, "element missing", m, id.String(), fmt.Sprintf("%v without it", m))
		}
	}
	for _, e := range m.Elements {
		switch {
		case e.Codeset != 0 || e.ID == codec.IEShift:
		case !slices.Contains(k.must, e.ID) && !slices.Contains(k.may, e.ID):
			j.breach(contentsRule, "stray element", m, fmt.Sprintf("only %v", slices.Concat(k.must, k.may)), fmt.Sprintf("%v with %s", m, e.Name()))
		case e.ID == facility: // The model reads it.
		case j.quality(e) == damaged, m.Type == codec.MsgStatus && e.ID != display && j.quality(e) != sound:
			// A STATUS is the network's own. Other messages may pass on a user's odd coding.
			j.breach(contentsRule, "element damaged", m, "a sound "+e.Name(), fmt.Sprintf("%v with the contents %x", m, e.Contents))
		}
	}
	if !j.inOrder(m) {
		j.breach(contentsRule, "elements out of order", m, "ascending identifiers", m.String())
	}
}

// Octet 3 of Channel identification (4.5.13).
const (
	primaryRate = 0x20
	exclusive   = 0x08
	selection   = 0x03
)

// namesChannel reports whether c selects a channel: neither none nor any.
func namesChannel(c []byte) bool {
	return len(c) > 0 && c[0]&selection != 0 && c[0]&selection != selection
}

// checkChannel judges an offer, or else the first response to setup.
func (j *judge) checkChannel(m, setup *message) {
	if !j.profile.Has(profile.ChannelSelection) {
		return
	}
	var asked []byte
	if setup != nil {
		asked = setup.contents(channel)
	}
	var allowed string
	switch c := m.contents(channel); {
	case len(c) == 0:
		allowed = "a Channel identification"
	case setup != nil && (!namesChannel(c) || c[0]&exclusive == 0):
		allowed = "one channel, as exclusive"
	case namesChannel(asked) && asked[0]&exclusive != 0 && !bytes.Equal(c, asked):
		allowed = fmt.Sprintf("the channel %x, which the caller insists on", asked)
	case !namesChannel(asked) && m.CallRef.Len > 1 && c[0]&primaryRate == 0:
		// A primary rate interface may have short references too (4.3).
		allowed = "a primary rate channel, as the reference has two octets"
	default:
		return
	}
	j.breach(channelRule, "wrong channel", m, allowed, fmt.Sprintf("%v with the channel %x", m, m.contents(channel)))
}

// dial notes the digits that m adds to the called number of c (5.1.3).
func (j *judge) dial(c *call, m *message) {
	number, hasNumber := m.Find(j.number)
	keys, hasKeys := m.Find(keypad)
	hasOctet3a := len(number.Contents) > 0 && number.Contents[0]&last == 0
	// With both, or with a number that has an octet 3a, the network chooses what counts.
	c.oddNumber = c.oddNumber || hasNumber && hasKeys || hasOctet3a
	c.digits = slices.Concat(c.digits, afterOctet3(number.Contents), keys.Contents)
}

// checkOffer compares an offer with what the caller asked for.
func (j *judge) checkOffer(c *call, m *message) {
	for _, id := range j.passed {
		if want, got := c.setup.contents(id), m.contents(id); m.has(id) && !bytes.Equal(got, want) {
			j.breach(offerRule, "element changed", m, fmt.Sprintf("%v %x", id, want), fmt.Sprintf("%v with %x", m, got))
		}
	}
	// A forwarded call goes to another number.
	if !m.has(j.number) || c.oddNumber || len(c.digits) > maxDigits || j.settings.Forwarding != 0 {
		return
	}
	if got := afterOctet3(m.contents(j.number)); !bytes.Equal(got, c.digits) {
		j.breach(offerRule, "number changed", m, fmt.Sprintf("the digits %q", c.digits), fmt.Sprintf("%v with %q", m, got))
	}
}
