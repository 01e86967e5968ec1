package props

import (
	"slices"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// A lingerer clears the leg that a handover leaves only when time passes, or that leg's user speaks.
type lingerer struct {
	target.Target
	held []codec.Frame
}

func (l *lingerer) Reset(p *profile.Profile, s profile.Settings) error {
	l.held = nil
	return l.Target.Reset(p, s)
}

func (l *lingerer) Send(f codec.Frame) (sent []codec.Frame, err error) {
	in := readPHS(f)
	l.held = slices.DeleteFunc(l.held, func(held codec.Frame) bool {
		if held.Interface != f.Interface || readPHS(held).CallRef != in.CallRef.Reply() {
			return false
		}
		sent = append(sent, held)
		return true
	})
	out, err := l.Target.Send(f)
	for _, answer := range out {
		if m := readPHS(answer); in.Type == codec.MsgSetup && m.Type == codec.MsgDisconnect && m.CallRef != in.CallRef.Reply() {
			answer.Octets = slices.Clone(answer.Octets)
			l.held = append(l.held, answer)
		} else {
			sent = append(sent, answer)
		}
	}
	return sent, err
}

func (l *lingerer) Wait(d time.Duration) ([]codec.Frame, error) {
	held := l.held
	l.held = nil
	out, err := l.Target.Wait(d)
	return append(held, out...), err
}

func readPHS(f codec.Frame) (m codec.Message) {
	_ = m.Decode(f.Octets) // The header is enough.
	return m
}

// An operationless network rejects each operation of a cell station as unknown, and does not know REGISTER.
type operationless struct{ target.Target }

func (operationless) Describe() target.Description {
	return target.Description{Profiles: []profile.Name{profile.PHSCS.Name}}
}

func (o operationless) Reset(p *profile.Profile, s profile.Settings) error {
	plain := *p
	plain.Procedures &^= profile.CellStation
	return o.Target.Reset(&plain, s)
}

func TestOtherLegalPHSNetworksCheckClean(t *testing.T) {
	t.Parallel()
	for name, x := range map[string]target.Target{"lingerer": &lingerer{Target: builtin.New()}, "operationless": operationless{builtin.New()}} {
		r := check(t, x, Options{Profile: profile.PHSCS, Seed: 1, Runs: 1500, Suite: ShortSuite})
		if len(r.Findings) > 0 || r.Exercised["unknown-operation"] == 0 {
			t.Errorf("%s: findings %q, exercised %v", name, repros(r), r.Exercised)
		}
	}
}
