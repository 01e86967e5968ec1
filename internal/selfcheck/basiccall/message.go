package basiccall

import (
	"errors"
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A message is what can be read of one frame. The codec only finds its elements.
type message struct {
	codec.Message
	key key
	// output is its place among the turn's output.
	output int
}

// read returns nil for octets that are no message.
func (j *judge) read(f codec.Frame, from codec.Side) *message {
	m := &message{}
	err := j.profile.Decode(&m.Message, f.Octets, from)
	if err != nil && !errors.Is(err, codec.ErrTruncated) || m.Protocol != j.profile.Protocol {
		return nil
	}
	m.key = key{f.Interface, f.Terminal, m.CallRef.Value, m.CallRef.Flag == (from == codec.Network)}
	return m
}

func (m *message) String() string {
	text := fmt.Sprintf("%v to %v", m.Type, m.key)
	for _, v := range m.causes() {
		text += " " + v.String()
	}
	return text
}

func (m *message) has(id codec.ElementID) bool {
	_, ok := m.Find(id)
	return ok
}

// contents returns those of the first element id, the one that counts (5.8.5.2).
func (m *message) contents(id codec.ElementID) []byte {
	e, _ := m.Find(id)
	return e.Contents
}

const (
	// last is the extension bit, which ends a group of octets (4.5.1).
	last      = 0x80
	stateBits = 0x3F
)

// afterOctet3 returns what follows the first group of octets: a cause value, or digits.
func afterOctet3(contents []byte) []byte {
	if len(contents) > 0 && contents[0]&last != 0 {
		return contents[1:]
	}
	return contents[min(2, len(contents)):]
}

func (m *message) causes() (values causes) {
	for _, e := range m.Elements {
		if rest := afterOctet3(e.Contents); e.Is(cause) && len(rest) > 0 {
			values = append(values, codec.CauseValue(rest[0]&^last))
		}
	}
	return values
}

func (m *message) hasCause(among causes) bool {
	return slices.ContainsFunc(m.causes(), func(v codec.CauseValue) bool { return slices.Contains(among, v) })
}

// count returns how many components of m are of some kind, the damaged ones included.
func (m *message) count(is func(*codec.Component) bool) (n int) {
	var f codec.Facility
	for _, e := range m.Elements {
		if !e.Is(facility) {
			continue
		}
		_ = f.Decode(e)
		for i := range f.Components {
			if is(&f.Components[i]) {
				n++
			}
		}
	}
	return n
}

// reports says whether m is a STATUS that gives the state.
func (m *message) reports(state codec.CallState) bool {
	c := m.contents(callState)
	return m.Type == codec.MsgStatus && len(c) > 0 && codec.CallState(c[0]&stateBits) == state
}

// A quality is how an element stands to its coding rules. A network must take one that
// is sound and must not take one that is damaged. The rest is its own affair.
type quality uint8

const (
	doubtful quality = iota
	sound
	damaged
)

func grade(isDamaged, isSound bool) quality {
	switch {
	case isDamaged:
		return damaged
	case isSound:
		return sound
	}
	return doubtful
}

const (
	maxDigits = 20
	maxCause  = 30
)

// quality grades e by 4.5 or 24.008 10.5.4. Only the usual codings count as sound.
func (j *judge) quality(e codec.Element) quality {
	c, n := e.Contents, len(e.Contents)
	ownCoding := n > 0 && codec.CodingStandard(c[0]>>5&3) == j.coding
	switch e.ID {
	case bearer:
		if j.profile.Protocol == codec.GSMCallControl {
			return grade(n < 1, string(c) == "\xa0")
		}
		return grade(n < 2, slices.Contains([]string{"\x80\x90\xa3", "\x90\x90\xa3", "\x88\x90"}, string(c)))
	case cause:
		rest := afterOctet3(c)
		hasValue := len(rest) > 0 && rest[0] > last && c[n-len(rest)-1]&last != 0
		return grade(len(rest) == 0, ownCoding && n <= maxCause && hasValue)
	case callState:
		return grade(n < 1, n == 1 && codec.CodingStandard(c[0]>>6) == j.coding && slices.Contains(anyState, codec.CallState(c[0]&stateBits)))
	case progress:
		return grade(n < 2, n == 2 && ownCoding && c[0]&last != 0 && slices.Contains([]byte{0x81, 0x82, 0x83, 0x84, 0x88}, c[1]))
	case notification:
		return grade(n < 1, n == 1 && c[0] >= last && c[0] <= last+2)
	case j.number, callingNumber:
		return grade(false, n > 1 && n <= maxDigits && c[0]&last != 0)
	case userUser:
		return grade(false, n > 0 && 2+n <= j.profile.MaxSetupUserUser)
	case facility:
		var f codec.Facility
		return grade(false, f.Decode(e) == nil)
	}
	return grade(false, e.ID.IsSingleOctet())
}

// flaws is what a network could hold against the elements of a user's message.
type flaws struct {
	// certain holds the causes of which one must refuse it, and possible those that may.
	certain, possible causes
	// optional says that an element may be reported as skipped, and unassigned that one is unknown for sure.
	optional, unassigned bool
}

func (f *flaws) refusals() causes { return slices.Concat(f.certain, f.possible) }

// flawsOf applies 5.8.5 to 5.8.7 to m, which must have the mandatory elements.
func (j *judge) flawsOf(m *message, mandatory elements) (f flaws) {
	const absent = codec.CauseMandatoryElementMissing
	k := j.kinds[m.Type]
	if m.Type == codec.MsgRegister {
		k.may = elements{facility}
	}
	for _, e := range m.Elements {
		known := e.Codeset == 0 && (slices.Contains(k.must, e.ID) || slices.Contains(k.may, e.ID))
		f.optional = f.optional || !known || j.quality(e) != sound
		switch {
		case known:
		case e.ID <= 0x0F && e.Codeset == 0 && e.ID != bearer && e.ID != cause:
			f.certain = append(f.certain, absent)
		case e.ID <= 0x0F:
			f.possible = append(f.possible, absent)
		case e.ID > 0x50 && e.ID <= 0x5F && e.Codeset == 0:
			f.unassigned = true
		}
	}
	if len(m.Truncated) > 0 || !j.inOrder(m) {
		f.optional, f.possible = true, append(f.possible, absent)
	}
	for _, id := range mandatory {
		switch e, ok := m.Find(id); {
		case !ok && len(m.Truncated) > 0: // It may be the one that is cut short.
			f.certain = append(f.certain, absent, j.damaged)
		case !ok:
			f.certain = append(f.certain, absent)
		case j.quality(e) == damaged:
			f.certain = append(f.certain, j.damaged)
		case j.quality(e) == doubtful:
			f.possible = append(f.possible, j.damaged)
		}
	}
	return f
}

// inOrder reports whether the identifiers ascend (4.5.1). In GSM they need not.
func (j *judge) inOrder(m *message) bool {
	var highest codec.ElementID
	for _, e := range m.Elements {
		if e.Codeset == 0 && !e.ID.IsSingleOctet() {
			if e.ID < highest {
				return j.profile.Has(profile.TolerantErrorHandling)
			}
			highest = e.ID
		}
	}
	return true
}
