package importer

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// waits works out the time that a scenario needs: that in which a timer ran out, or flow
// control let more through. All other time is dropped. It would make each call differ
// from the last, and a slow user could lose the call to a timer of the target's.
type waits struct {
	// now and before are the times of this event and the last.
	now, before time.Time
	// spoke holds the type of the network's last message on each leg, until the user answers.
	spoke [2]codec.MessageType
	// asking says that a request for service 3, made at asked, has had no answer.
	asking bool
	asked  time.Time
	// spent counts each user's USER INFORMATION since its allowance was full, and
	// credited is the time up to which the scenario has waited.
	spent    [2]int
	credited time.Time
	// congests says that the trace shows CONGESTION CONTROL, and so where time passed.
	congests bool
}

const (
	// t303 is for a repeated SETUP in a trace without times (Q.931 9.1).
	t303 = 4 * time.Second
	// longestTimer is above every timer of basic call control.
	longestTimer = 5 * time.Minute
	// slack is how early a timer may seem to run out.
	slack = 500 * time.Millisecond
)

var timerCauses = []codec.CauseValue{codec.CauseNoUserResponding, codec.CauseNoAnswer, codec.CauseTimerExpiry}

func (s *script) wait(d time.Duration) {
	if n := len(s.steps); d <= 0 || n == 0 {
		return
	} else if last := &s.steps[n-1]; last.Kind == scenario.Wait {
		last.Duration += d
	} else {
		s.steps = append(s.steps, scenario.Step{Kind: scenario.Wait, Duration: d})
	}
}

// since returns the time from then to this event, or 0 if the trace does not tell.
func (w *waits) since(then time.Time) time.Duration {
	if then.IsZero() || w.now.IsZero() {
		return 0
	}
	return min(max(w.now.Sub(then), 0), longestTimer)
}

// waitFor adds the wait that comes before e. It reports whether a request has run out in it.
func (s *script) waitFor(e *event) (expired bool) {
	s.before, s.now = s.now, e.time
	last := s.spoke[e.leg]
	if s.spoke[e.leg] = 0; e.from == codec.Network {
		s.spoke[e.leg] = e.Type
	}
	gap := s.since(s.before).Round(time.Second)
	expired = s.asking && s.since(s.asked) >= s.profile.T1-slack
	switch {
	case expired:
		s.wait(s.profile.T1)
	case e.from == codec.User:
	case e.Type == codec.MsgSetup && last == codec.MsgSetup && s.now.IsZero():
		s.wait(t303)
	case e.Type == codec.MsgSetup && last == codec.MsgSetup,
		e.Type.IsClearing() && (last.IsClearing() || s.stage < active && slices.Contains(timerCauses, e.Cause)):
		s.wait(gap)
	case e.Type == codec.MsgCongestionControl && e.Ready && s.spent[e.leg] >= s.profile.Flow.Burst:
		s.replenish()
	}
	if expired || has(&e.Message, scenario.Accept, scenario.Reject, scenario.Refuse, scenario.Unrecognized) {
		s.asking = false
	}
	if !s.asking && s.stage == active && e.Type == codec.MsgFacility && e.has(scenario.Request) {
		s.asking, s.asked = true, s.now
	}
	return expired
}

// pace adds the waits that come before a user's next message of service 3.
func (s *script) pace(from codec.Interface) {
	flow := s.profile.Flow
	for s.spent != [2]int{} && s.since(s.credited) >= flow.Period {
		s.replenish()
	}
	if s.spent == [2]int{} {
		s.credited = s.now
	}
	// What the far user sent got through, and so did a user's own that drew no notice.
	mayBeDue := s.now.IsZero() || s.since(s.credited) >= slack
	gotThrough := !s.inView[from] || !s.congests && mayBeDue
	if s.spent[from] >= flow.Burst && gotThrough {
		s.replenish()
	}
	s.spent[from] = min(s.spent[from]+1, flow.Burst)
}

// replenish lets one period of flow control pass.
func (s *script) replenish() {
	flow := s.profile.Flow
	s.wait(flow.Period)
	if s.since(s.credited) >= flow.Period {
		s.credited = s.credited.Add(flow.Period)
	} else {
		s.credited = s.now
	}
	for user, n := range s.spent {
		s.spent[user] = max(n-flow.Replenishment, 0)
	}
}
