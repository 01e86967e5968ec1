package props

import (
	"cmp"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// habits are the ways, right or wrong, in which a variant differs from the built-in terminal.
type habits struct {
	describe func(*target.Description)
	// follows replaces the profile that the terminal is told to follow.
	follows *profile.Profile
	// These see a request or a message on its way in, and report whether it goes on.
	ask     func(v *variant, p *codec.Primitive) bool
	receive func(v *variant, m *codec.Message) bool
	// These see a message or a primitive on its way out, and report whether it goes on.
	send func(v *variant, m *codec.Message) bool
	tell func(v *variant, p *codec.Primitive) bool
	// hangsOn is an element that it never gets past, or 0.
	hangsOn codec.ElementID
	// wait may act as time passes, and returns how much of it the terminal sees.
	wait func(v *variant, d time.Duration) time.Duration
}

// A variant is the built-in terminal with other habits.
type variant struct {
	habits
	inner   target.Terminal
	profile *profile.Profile
	sent    []codec.Frame
	told    []codec.Primitive
	// next holds what the variant asks of the terminal by itself, once the step is done.
	next []codec.Primitive
	// The rest is for the habits' own use.
	held   []codec.Primitive
	memory []byte
	call   codec.CallID
	paced  map[codec.CallID]bool
	active map[codec.CallRef]bool
}

func newVariant(h habits) *variant { return &variant{habits: h, inner: builtin.NewTerminal()} }

func (v *variant) Describe() target.Description {
	d := v.inner.Describe()
	if v.describe != nil {
		v.describe(&d)
	}
	return d
}

func (v *variant) Reset(p *profile.Profile, s profile.Settings) error {
	*v = variant{habits: v.habits, inner: v.inner, profile: cmp.Or(v.follows, p), paced: map[codec.CallID]bool{}, active: map[codec.CallRef]bool{}}
	return v.inner.Reset(v.profile, s)
}

func (v *variant) Told() []codec.Primitive { return v.told }

func (v *variant) Send(f codec.Frame) ([]codec.Frame, error) {
	if m := new(codec.Message); v.hangsOn != 0 && m.Decode(f.Octets) == nil {
		if _, ok := m.Find(v.hangsOn); ok {
			return nil, &target.Failure{Kind: target.Hung, Reason: "no answer"}
		}
	}
	return v.step(func() {
		if f, ok := v.filter(f, codec.Network, v.receive); ok {
			v.collect(v.inner.Send(f))
		}
	})
}

func (v *variant) Ask(p codec.Primitive) ([]codec.Frame, error) {
	return v.step(func() {
		if v.ask == nil || v.ask(v, &p) {
			v.collect(v.inner.Ask(p))
		}
	})
}

func (v *variant) Wait(d time.Duration) ([]codec.Frame, error) {
	return v.step(func() {
		if v.wait != nil {
			d = v.wait(v, d)
		}
		v.collect(v.inner.Wait(d))
	})
}

func (v *variant) step(do func()) ([]codec.Frame, error) {
	v.sent, v.told = nil, nil
	for do(); len(v.next) > 0; {
		p, told := v.next[0], len(v.told)
		v.next = v.next[1:]
		v.collect(v.inner.Ask(p))
		// What it could not do of its own accord is no concern of the application's.
		v.told = append(v.told[:told], slices.DeleteFunc(v.told[told:], func(p codec.Primitive) bool { return p.Kind == codec.TellRefused })...)
	}
	return v.sent, nil
}

// collect takes the outcome of a call of the built-in terminal, which has no errors.
func (v *variant) collect(frames []codec.Frame, _ error) {
	for _, f := range frames {
		if f, ok := v.filter(f, codec.User, v.send); ok {
			v.sent = append(v.sent, f)
		}
	}
	for _, p := range v.inner.Told() {
		if v.tell == nil || v.tell(v, &p) {
			v.told = append(v.told, p)
		}
	}
}

func (v *variant) filter(f codec.Frame, from codec.Side, habit func(*variant, *codec.Message) bool) (codec.Frame, bool) {
	var m codec.Message
	if habit == nil || v.profile.Decode(&m, slices.Clone(f.Octets), from) != nil {
		return f, true
	}
	ok := habit(v, &m)
	return codec.Frame{Octets: encoded(&m)}, ok
}

func encoded(m *codec.Message) []byte {
	octets, err := m.AppendBinary(nil)
	if err != nil {
		panic(err)
	}
	return octets
}

func (v *variant) refuse() bool {
	v.told = append(v.told, codec.Primitive{Kind: codec.TellRefused})
	return false
}

func strip(m *codec.Message, id codec.ElementID) bool {
	m.Elements = slices.DeleteFunc(m.Elements, func(e codec.Element) bool { return e.Is(id) })
	return true
}

// sending makes a habit of a fault of a network's.
func sending(f fault) habits {
	return habits{send: func(_ *variant, m *codec.Message) bool { return f(m) }}
}

func asking(change func(*codec.Primitive)) habits {
	return habits{ask: func(_ *variant, p *codec.Primitive) bool { change(p); return true }}
}

func telling(change func(*codec.Primitive)) habits {
	return habits{tell: func(_ *variant, p *codec.Primitive) bool { change(p); return true }}
}

// onComponents changes each component of a message. One whose kind becomes 0 is left out.
func onComponents(change func(*codec.Component)) func(*variant, *codec.Message) bool {
	return func(_ *variant, m *codec.Message) bool {
		for i, e := range m.Elements {
			var f codec.Facility
			if !e.Is(codec.IEFacility) || f.Decode(e) != nil {
				continue
			}
			contents := []byte{0x91}
			if m.CallRef.Transaction {
				contents = nil
			}
			for _, c := range f.Components {
				if change(&c); c.Kind != 0 {
					contents = c.Append(contents)
				}
			}
			m.Elements[i].Contents = contents
		}
		return true
	}
}

// services returns the services that p requests.
func services(p *codec.Primitive) (list []codec.Service) {
	for _, r := range p.Requests {
		list = append(list, r.Service)
	}
	return list
}
