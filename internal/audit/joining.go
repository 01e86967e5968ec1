package audit

import (
	"context"
	"fmt"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/audit/join"
	"github.com/uusfuzz/uusfuzz/internal/audit/when"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

// startJoining begins anew, for traces whose calls have nothing to do with any before.
func (a *auditor) startJoining() {
	a.joiner = &join.Joiner{
		Done: a.judgePath, Tolerance: a.Tolerance,
		Several: a.merging, InOrder: a.Pairing == PairInOrder && a.merging, Apart: a.Pairing == PairNever,
	}
	a.faces, a.origins, a.order = map[faceKey]*join.Face{}, origins{}, setupOrder{}
}

// advance moves the time on to that of a message. The calls that have waited long enough are judged.
func (a *auditor) advance(s *source, m *trace.Message) {
	if s.zone == nil && !m.Time.IsZero() {
		s.zone, a.report.Traces[s.index].clock = m.Time.Location(), when.ClockOf(m.Time, m.Tick)
	}
	if s.tracker.Ended != nil && m.Protocol == trace.Layer3 {
		s.tracker.Advance(m.Time)
	}
	s.isSorted = s.isSorted || m.Marks.Has(trace.Sorted)
	a.joiner.Advance(&s.joined, m.Time, m.Tick)
}

// A faceKey is an address, or else an end of all the links of one protocol in a trace.
type faceKey struct {
	name     string
	source   *source
	protocol hop.Protocol
	end      trace.End
}

// maxFaces is how many are remembered. Past it, the boxes' habits are learnt anew.
const maxFaces = 1 << 16

func (a *auditor) faceOf(key faceKey) *join.Face {
	f := a.faces[key]
	if f == nil {
		if len(a.faces) == maxFaces {
			clear(a.faces)
		}
		f = &join.Face{Name: key.name}
		a.faces[key] = f
	}
	return f
}

// writerOf returns a key for the end of a leg that wrote the log with m, and 0 for the other.
func writerOf(m *trace.Message, caller trace.End) (writers [2]join.Key) {
	if m.Link.HasWriter && caller != trace.UnknownEnd {
		writers[count(caller == trace.End2)] = join.KeyOf(m.Link.Writer)
	}
	return writers
}

// maxSurveyed is how many legs, of all traces together, are looked at to set their clocks.
const maxSurveyed = 400_000

// setClocks has a first look at the traces, and finds how far apart their clocks are.
func (a *auditor) setClocks(ctx context.Context, sources []*source) {
	if a.Pairing != PairAuto {
		return
	}
	surveys := make([]join.Survey, len(sources))
	for i, s := range sources {
		if s.IsRereadable() {
			a.look(ctx, s.Trace, &surveys[i], maxSurveyed/len(sources))
		}
	}
	for i, ahead := range join.Align(surveys) {
		if sources[i].joined.Ahead = ahead; ahead.Abs() > a.Tolerance {
			a.tally.clocks = append(a.tally.clocks, clockWords(sources[i].Name, ahead))
		}
	}
}

// look adds the first legs of a trace to a survey. What is wrong with the trace is left for the audit to say.
func (a *auditor) look(ctx context.Context, t *trace.Trace, survey *join.Survey, most int) {
	first := newAuditor(Options{Profile: a.Profile, Network: a.Network, Pairing: PairNever, Settings: a.Settings, Tolerance: a.Tolerance, Trace: a.Trace})
	first.survey, first.merging, first.report.Traces = survey, true, make([]Trace, 1)
	s := &source{Trace: t}
	first.startJoining()
	first.read(ctx, s, func(m *trace.Message) error {
		if survey.Len() >= most {
			return errAbandoned
		}
		return first.add(s, m)
	})
	first.noteEnd(s)
	first.closeAll(s)
}

func clockWords(name string, ahead time.Duration) string {
	const day = 24 * time.Hour
	by, way := ahead.Abs().Round(10*time.Millisecond).String(), "ahead"
	if ahead < 0 {
		way = "behind"
	}
	if ahead.Abs() > 2*day { // It may give no year, or no date.
		by = fmt.Sprintf("%d days and %v", ahead.Abs()/day, (ahead.Abs() % day).Round(10*time.Millisecond))
	}
	return fmt.Sprintf("The clock of %s is %s %s, by the calls that it shares with another trace.", name, by, way)
}
