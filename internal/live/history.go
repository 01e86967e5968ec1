package live

import (
	"slices"
	"strings"
	"sync"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// remembered is how many calls back data is still known as theirs.
const remembered = 512

// A script is the steps of one call of a scenario.
type script struct {
	of    *scenario.Scenario
	steps []scenario.Step
}

// A history has the latest calls. Equipment is never reset, so data may come from any of them.
type history struct {
	mu      sync.Mutex
	scripts []*script
}

// add remembers the call that the step of s at index first begins.
func (h *history) add(s *scenario.Scenario, first int) *script {
	call := &script{of: s, steps: s.Steps[first : first+1 : first+1]}
	for _, step := range s.Steps[first+1:] {
		if step.CallNumber() != s.Steps[first].CallNumber() {
			continue
		} else if step.Type == codec.MsgSetup {
			break
		}
		call.steps = append(call.steps, step)
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.scripts = append(h.scripts[max(len(h.scripts)-remembered, 0):], call)
	return call
}

// has reports whether got, which came in place of sent, is of another call than own.
func (h *history) has(own *script, sent, got scenario.Octets) bool {
	source, _ := h.latest(func(call *script) bool { return call != own }, own.of, sent, got)
	return source != nil
}

// latest returns the last call that matches and whose data got is, and the index of that step.
func (h *history) latest(match func(*script) bool, playing *scenario.Scenario, sent, got scenario.Octets) (*script, int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, call := range slices.Backward(h.scripts) {
		at := slices.IndexFunc(call.steps, func(step scenario.Step) bool {
			taken := takenFrom(dataOf(&step), sent, got)
			// Damage may by chance turn data into the plain data of an earlier scenario.
			return taken != "" && (sent == "" || call.of == playing || isTelling(taken))
		})
		if at >= 0 && match(call) {
			return call, at
		}
	}
	return nil, 0
}

// takenFrom returns the part of source that came in place of sent: all of it, or its tail after sent.
func takenFrom(source, sent, got scenario.Octets) scenario.Octets {
	const leastTail = 2
	if source == got {
		return source
	}
	if n := len(sent); n > 0 && len(source) >= n+leastTail && strings.HasPrefix(string(got), string(sent+source[n:])) {
		return source[n:]
	}
	return ""
}

func isTelling(data scenario.Octets) bool {
	const leastValues = 4
	return len(slices.Compact(slices.Sorted(slices.Values([]byte(data))))) >= leastValues
}

// Source returns the steps of the call whose data came in the fault f of s, and the index of
// the one that sent it. It returns nil if that call is another of s.
func (p *Path) Source(s *scenario.Scenario, f *scenario.Fault) (steps []scenario.Step, at int) {
	sent, got := scenario.Octets(f.Sent), scenario.Octets(f.Got)
	for i := range s.Steps[:f.Step] {
		step := &s.Steps[i]
		isLastOfItsNumber := !slices.ContainsFunc(s.Steps[i+1:f.Step+1], func(later scenario.Step) bool {
			return later.Type == codec.MsgSetup && later.CallNumber() == step.CallNumber()
		})
		if isOwn := step.CallNumber() == s.Steps[f.Step].CallNumber() && isLastOfItsNumber; !isOwn && takenFrom(dataOf(step), sent, got) != "" {
			return nil, 0
		}
	}
	if call, at := p.history.latest(func(*script) bool { return true }, s, sent, got); call != nil {
		return slices.Clone(call.steps), at
	}
	return nil, 0
}
