package shrink

import (
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding/crash"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// knowsFrame reports whether the fault is a crash at a known place. That tells it from
// others, so its repro can change in ways that would confuse other faults.
func (k *Shrinker) knowsFrame() bool { return k.goal.Frame != crash.Frame{} }

// crashOnLongElement tries one long element of each kind in place of a last message that is
// garbled, or shifts its codeset. A parser may have taken some of its octets for just that.
func (k *Shrinker) crashOnLongElement() {
	const long = 230 // It leaves room for the rest of a SETUP.
	last := len(k.Best.Steps) - 1
	step := &k.Best.Steps[last]
	shifts := slices.ContainsFunc(step.Details, func(d scenario.Detail) bool { return d.Kind >= scenario.Codeset5 })
	plain := scenario.Step{From: step.From, Terminal: step.Terminal, Call: step.Call, Message: scenario.Message{Type: step.Type}}
	if step.Kind == scenario.Raw {
		plain = scenario.Step{Message: scenario.Message{Type: codec.MsgSetup}}
	} else if step.Extra == "" && !shifts {
		return
	}
	messages := []scenario.Message{{UserUser: trait.PlainData[:1] + trait.Letters(long), HasUserUser: true}}
	for kind := scenario.Display; kind <= scenario.RedirectingNumber; kind++ {
		contents := plainDetail(kind, "\x81"+scenario.Octets(strings.Repeat("1", long)))
		messages = append(messages, scenario.Message{Details: []scenario.Detail{{Kind: kind, Contents: contents}}})
	}
	for _, m := range messages {
		if m.Type = plain.Type; k.tryStep(last, func(s *scenario.Step) { *s = plain; s.Message = m }) {
			return
		}
	}
}

// crashInSetup tries the contents of the last message in a lone SETUP, as a parser is much
// the same for all messages.
func (k *Shrinker) crashInSetup() {
	last := len(k.Best.Steps) - 1
	if last > 0 && k.Best.Steps[last].Kind == scenario.Reset {
		last--
	}
	m := k.Best.Steps[last].Message
	if hasContents := m.HasUserUser || len(m.Details) > 0 || m.Extra != ""; hasContents {
		k.try(func(s *scenario.Scenario) {
			setup := scenario.Message{Type: codec.MsgSetup, UserUser: m.UserUser, HasUserUser: m.HasUserUser, Details: m.Details, Extra: m.Extra}
			s.Steps = slices.Replace(s.Steps, 0, last+1, scenario.Step{Message: setup})
		})
	}
}

// simplifyElement makes a further element of the step at index i user data, or else plain and short.
func (k *Shrinker) simplifyElement(i int) {
	const header = 2
	extra := k.Best.Steps[i].Extra
	if len(extra) <= header {
		return
	}
	contents := extra[header:min(header+int(extra[1]), len(extra))]
	if codec.ElementID(extra[0]) == codec.IEUserUser && k.tryStep(i, func(s *scenario.Step) { s.Extra, s.UserUser, s.HasUserUser = "", contents, true }) {
		return
	}
	if len(contents) != int(extra[1]) {
		return
	}
	try := func(contents scenario.Octets) bool {
		return k.tryStep(i, func(s *scenario.Step) { s.Extra = extra[:1] + scenario.Octets([]byte{byte(len(contents))}) + contents })
	}
	if plain := trait.Letters(len(contents)); try(plain) {
		contents = plain
	}
	least(0, len(contents), func(size int) bool { return try(contents[:size]) })
}

// plainNumber returns a party number whose digits are all alike.
func plainNumber(contents scenario.Octets) scenario.Octets {
	plain := []byte(contents)
	for i, octet := range plain {
		if i > 0 && octet >= '0' && octet <= '9' {
			plain[i] = '1'
		}
	}
	return scenario.Octets(plain)
}
