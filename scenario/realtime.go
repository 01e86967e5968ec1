package scenario

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
)

// A fault must come again in so many plays, and in more if it is not in the same words:
// different timers, each at its own pace, could then have crossed the same message.
const exactRepeats, looseRepeats = 2, 4

// playInRealTime plays s and keeps the faults that come again at slower paces. An answer
// that is late, or a timer that expires while a message is on its way, looks like a fault
// at one pace only.
func (p *Player) playInRealTime(s *Scenario, record bool) (*Result, error) {
	result, err := p.playOnce(s, record)
	if err != nil || p.clock.Hurried() {
		return result, err
	}
	defer p.clock.Slow(0)
	for repeat, repeats := 1, exactRepeats; repeat <= repeats; repeat++ {
		part := *s
		part.Steps = nil
		for _, f := range result.Faults {
			if f.Failure == nil {
				part.Steps = s.Steps[:f.Step+1]
			}
		}
		if part.Steps == nil {
			break
		}
		p.clock.Slow(repeat)
		again, err := p.playOnce(&part, false)
		if err != nil {
			return nil, err
		}
		result.Faults = slices.DeleteFunc(result.Faults, func(f Fault) bool {
			switch {
			case f.Failure != nil || slices.ContainsFunc(again.Faults, f.repeatsExactly):
			case slices.ContainsFunc(again.Faults, f.repeats):
				repeats = looseRepeats
			default:
				p.clock.Doubt(f.Rule.Name)
				return true
			}
			return false
		})
	}
	return result, nil
}

func (f Fault) repeats(g Fault) bool {
	return f.Step == g.Step && f.Rule.Name == g.Rule.Name && f.Symptom == g.Symptom
}

func (f Fault) repeatsExactly(g Fault) bool { return f.repeats(g) && f.Came == g.Came }

// withTimes has each fault of r, which may be nil, say when in a wait it showed. That
// differs from play to play, so it is added once the plays have been compared.
func (r *Result) withTimes() *Result {
	for i := 0; r != nil && i < len(r.Faults); i++ {
		if f := &r.Faults[i]; f.Waited > 0 {
			f.Came += " (after waiting " + f.Waited.Round(10*time.Millisecond).String() + ")"
		}
	}
	return r
}

// judgeInRealTime is judgeTurn for a target in real time. It plays a wait in parts, and
// tells the model all the time that passes, settling too.
func (p *Player) judgeInRealTime(turn *Turn) (faults []Fault, err error) {
	var out []codec.Frame
	var told []codec.Primitive
	var aboutTold []int // the faults in what was told
	length := p.clock.Length(turn.Wait)
	for passed, first := time.Duration(0), true; first || passed < length; first = false {
		part := *turn
		part.Wait = max(length-passed, 0)
		if part.Out, err = p.actAtInterfaces(&part); err != nil {
			return nil, err
		}
		before, after := p.clock.Lap()
		part.Wait, passed = before, passed+before+after
		for _, judged := range []*Turn{&part, {Kind: Wait, Wait: after}} {
			for _, v := range p.stage.judge(judged) {
				f := Fault{Violation: v}
				if turn.Kind == Wait {
					f.Waited = passed - after
				}
				if f.Output >= len(part.Out) {
					f.Output += len(told) - len(part.Out)
					aboutTold = append(aboutTold, len(faults))
				} else if f.Output != model.NoOutput {
					f.Output += len(out)
				}
				faults = append(faults, f)
			}
		}
		out, told = append(out, part.Out...), append(told, part.Told...)
	}
	// An index in the output counts all the messages before all that was told.
	for _, i := range aboutTold {
		faults[i].Output += len(out)
	}
	turn.Out, turn.Told = out, told
	return faults, nil
}
