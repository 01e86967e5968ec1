package scenario

import "errors"

// Continue plays one more step, with no reset, after the last call of [Player.Play] or
// [Player.Record], so that the step can depend on what the target has sent. The result
// is that step's alone, with its turns. In real time a fault that it shows is not tried
// again at a slower pace: play the whole scenario for that.
func (p *Player) Continue(step Step) (*Result, error) {
	if p.profile == nil {
		return nil, errors.New("no scenario has been played that could be continued")
	}
	result := &Result{}
	if _, err := p.playStep(&step, 0, result, true); err != nil {
		return nil, err
	}
	return result.withTimes(), nil
}
