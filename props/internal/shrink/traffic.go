package shrink

import (
	"math"
	"slices"
	"unicode/utf8"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// undress takes out, all at once, what only makes a scenario more like real traffic. It comes
// first, so that a fault which needs none of it shrinks as it would have without.
func (k *Shrinker) undress() {
	k.tryEvery(func(s *scenario.Step) { s.Details, s.Header = nil, 0 })
	k.tryEvery(func(s *scenario.Step) { s.Reference = 0 })
	fromB := trait.CallsFromB(k.Best.Steps)
	fromA := func(calls ...scenario.CallNumber) bool {
		return k.try(func(s *scenario.Scenario) {
			for _, n := range calls {
				trait.Mirror(s.Steps, n, codec.A)
			}
		})
	}
	if len(fromB) > 0 && !fromA(fromB...) {
		for _, n := range fromB {
			fromA(n)
		}
	}
}

// tryEvery is try for a change to every step.
func (k *Shrinker) tryEvery(change func(*scenario.Step)) bool {
	return k.try(func(s *scenario.Scenario) {
		for i := range s.Steps {
			change(&s.Steps[i])
		}
	})
}

func (k *Shrinker) simplifyReference(i int) {
	for _, r := range []codec.CallRefValue{0, 128, 256, 257, math.MaxInt16} {
		if r == k.Best.Steps[i].Reference || k.tryStep(i, func(s *scenario.Step) { s.Reference = r }) {
			return
		}
	}
}

// takeLastCall gives a lone call that needs a high number the highest, whichever it had.
func (k *Shrinker) takeLastCall() {
	const highestOfMany = 7
	if calls := trait.Calls(k.Best.Steps); len(calls) == 1 && calls[0] > highestOfMany {
		k.tryEvery(func(s *scenario.Step) { s.Call = scenario.MaxCall })
	}
}

func (k *Shrinker) simplifyDetails(i int) {
	for n := len(k.Best.Steps[i].Details) - 1; n >= 0; n-- {
		k.tryStep(i, func(s *scenario.Step) { s.Details = slices.Delete(s.Details, n, n+1) })
	}
	if len(k.Best.Steps[i].Details) == 0 {
		return
	}
	if !k.knowsFrame() || len(k.Best.Steps[i].Details) > 1 {
		k.gatherBulk(i)
	}
	for n, d := range k.Best.Steps[i].Details {
		try := func(contents scenario.Octets) bool {
			return k.tryStep(i, func(s *scenario.Step) { s.Details[n].Contents = contents })
		}
		if plain := plainDetail(d.Kind, d.Contents); try(plain) {
			d.Contents = plain
		} else if plain := plainNumber(d.Contents); k.knowsFrame() && try(plain) {
			d.Contents = plain
		}
		least(1, len(d.Contents), func(size int) bool { return try(d.Contents[:size]) })
	}
}

// plainDetail returns contents of the same length that are easier to read.
func plainDetail(kind scenario.DetailKind, contents scenario.Octets) scenario.Octets {
	switch {
	case kind == scenario.Display:
		return trait.Letters(len(contents))
	case kind >= scenario.Codeset5:
		return scenario.Octets(rune(codec.IEDisplay)) + trait.Letters(len(contents)-1)
	default:
		return contents
	}
}

// gatherBulk puts one element in place of all that makes a message long. A message that is
// too long for a buffer can be so in many ways, and this brings them together.
func (k *Shrinker) gatherBulk(i int) {
	const header, usualComponent = 2, 20
	m := &k.Best.Steps[i].Message
	if len(m.Details) == 1 && m.Details[0].Kind == scenario.Codeset6 && len(m.UserUser) <= len(trait.PlainData) && len(m.Components) == 0 {
		return
	}
	size := max(len(m.UserUser)-len(trait.PlainData), 0) + usualComponent*len(m.Components) - header
	for _, d := range m.Details {
		size += header + len(d.Contents)
	}
	// The second length leaves room for all that the player adds, should the first not fit.
	for _, size := range []int{min(size, math.MaxUint8), min(size, 230)} {
		if k.tryStep(i, func(s *scenario.Step) {
			s.Components, s.Details = nil, []scenario.Detail{{Kind: scenario.Codeset6, Contents: plainDetail(scenario.Codeset6, trait.Letters(size))}}
			if s.HasUserUser {
				s.UserUser = trait.PlainData
			}
		}) {
			return
		}
	}
}

// simplifyEqualData makes data plain in all the steps that have it, for a fault that needs
// two messages to be equal.
func (k *Shrinker) simplifyEqualData(i int) bool {
	data, steps := k.Best.Steps[i].UserUser, 0
	for n := range k.Best.Steps {
		if step := &k.Best.Steps[n]; step.HasUserUser && step.UserUser == data {
			steps++
		}
	}
	return steps > 1 && data != trait.OtherData && k.tryEvery(func(s *scenario.Step) {
		if s.HasUserUser && s.UserUser == data {
			s.UserUser = trait.PlainData
		}
	})
}

// plainCharacters returns the lowest of each length, for data that is one character of UTF-8.
func plainCharacters(data scenario.Octets) []scenario.Octets {
	if _, size := utf8.DecodeRuneInString(string(data)); size < 2 || size != len(data) {
		return nil
	}
	return []scenario.Octets{"\u0080", "\u0800", "\U00010000"}[:len(data)-1]
}

func (k *Shrinker) simplifyHeader(i int) {
	for _, way := range k.Best.Steps[i].Header.Each() {
		k.tryStep(i, func(s *scenario.Step) { s.Header &^= way })
	}
}
