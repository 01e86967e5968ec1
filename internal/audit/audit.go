// Package audit sorts the messages of traces into calls, works out what the traces do
// not say, and has the model judge each call. docs/reference/audit.md describes what it assumes.
package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/audit/filter"
	"github.com/uusfuzz/uusfuzz/internal/audit/join"
	"github.com/uusfuzz/uusfuzz/internal/audit/track"
	"github.com/uusfuzz/uusfuzz/internal/finding/known"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/trace"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// DefaultTolerance is how far off a timer may be, and how long two messages may take to cross.
const DefaultTolerance = 500 * time.Millisecond

// The limits that keep memory in step with the open calls.
const (
	// MaxOpenCalls is the most calls that may be open at once. A trace with more is refused.
	MaxOpenCalls = 100_000
	// MaxFindings is the most findings that are kept. Further ones are counted.
	MaxFindings = 20_000
	// MaxMerged is the most traces that are read side by side, so that calls pair across them.
	MaxMerged = 16
	// A call is judged in parts once it has maxHeld messages, or all calls hold maxHeldOctets.
	maxHeld       = 512
	maxHeldOctets = 12 << 20
)

// An Input is a trace, a piece of one, or a folder or an archive of them.
type Input = trace.File

// A Pairing says how the legs of a call are found.
type Pairing uint8

// The pairings.
const (
	// PairAuto joins legs by what they have in common.
	PairAuto Pairing = iota
	// PairInOrder takes the traces for the two ends of the same calls, whatever their clocks say.
	PairInOrder
	PairNever
)

// Pairings has the word for each [Pairing].
var Pairings = []string{"auto", "order", "never"}

// Options override what an audit works out for itself.
type Options struct {
	// Profile, if not nil, is that of every message of its family, Q.931 or GSM.
	Profile *profile.Profile
	Network Placement
	Pairing Pairing
	// Settings are the network's, and Services those that it has. Given lists the
	// settings that are known, if only to have their defaults.
	Settings  profile.Settings
	Services  profile.Services
	Given     []profile.Key
	Tolerance time.Duration
	Trace     trace.Options

	// Call, if not nil, gets each call of Q.931 or GSM once it is over, and Loose each message that is in
	// no call. Neither may keep its argument. An error ends the audit.
	Call  func(*Call) error
	Loose func(*trace.Message) error
	// Path, likewise, gets each call with all its legs, in any protocol.
	Path func(*Path) error

	// Only limits the report to some calls, and Known accepts findings.
	Only  filter.Filter
	Known []known.Entry
	// List, if not nil, gets each call that has user data or that Only takes, once it is over.
	List func(*Listing) error
	// Survey keeps a record of each call, for [Report.Page].
	Survey bool
}

// An auditor is the state of one audit.
type auditor struct {
	Options
	report Report
	tally  tally
	// err ends the audit.
	err error

	links    map[*trace.Link]*link
	lastLink *link
	calls    map[callKey]*call // the open ones
	// refused has those that have ended without an answer, and are yet to be judged.
	refused map[callKey]*call
	spare   []*call
	// serial numbers the calls, and held is the storage of their messages.
	serial, linkSerial, held int
	// merging says that several traces are read side by side.
	merging bool
	joiner  *join.Joiner
	// faces are those of SIP, ISUP and GSM. The links of Q.931 have their own.
	faces   map[faceKey]*join.Face
	origins origins
	order   setupOrder
	// survey, if not nil, takes the legs in place of the judge.
	survey *join.Survey

	// The counts of the second observers are not reported.
	observers, secondObservers map[*profile.Profile]*model.Observer
	// Storage that is reused from one message or call to the next.
	message  codec.Message
	facility codec.Facility
	latest   hop.Message
	trial    trial
	scanner  track.Scanner
	arrival  track.Arrival
}

// A source is a trace as it is being read.
type source struct {
	*trace.Trace
	index int
	// among says that the audit has more than one file, so that a place needs a name.
	among bool
	// first and last are the times of its first message and of its latest frame.
	first, last   time.Duration
	timed         bool
	links, setups int
	// strays says that it has calls whose SETUP it lacks.
	strays bool
	// isSorted says that it has a message that is [trace.Sorted].
	isSorted bool
	zone     *time.Location
	joined   join.Trace
	// tracker follows its legs of SIP and ISUP.
	tracker track.Tracker
	// hasCallsFromB is set once the order of two SETUPs has shown one.
	hasCallsFromB bool
	// heard is that of a link on which both directions have been seen.
	heard uint8
	err   error
}

// Run audits the inputs. The report is valid even with an error: it has all that could be read.
func Run(ctx context.Context, inputs []Input, o Options) (*Report, error) {
	a := newAuditor(o)
	a.begin()
	a.Trace.Apart = o.Pairing == PairInOrder && len(inputs) == 2
	found := trace.Gather(ctx, inputs, a.Trace)
	defer found.Close()
	a.report.Traces, a.report.Warnings = make([]Trace, len(found.Traces)), found.Warnings
	sources := make([]*source, len(found.Traces))
	for i, t := range found.Traces {
		sources[i], a.report.Traces[i].Trace = &source{Trace: t, index: i, among: len(sources) > 1 || t.HasPieces()}, t
	}
	if a.merging = len(sources) > 1 && len(sources) <= MaxMerged && o.Pairing != PairNever; a.merging {
		a.startJoining()
		a.setClocks(ctx, sources)
		a.merge(ctx, sources)
		a.closeAll(sources...)
	} else {
		for _, s := range sources {
			a.startJoining()
			a.readAhead(ctx, s)
			a.closeAll(s)
		}
	}
	a.finish()
	errs := []error{ctx.Err()}
	for _, s := range sources {
		if s.err != nil && ctx.Err() == nil && !errors.Is(s.err, errAbandoned) {
			errs = append(errs, fmt.Errorf("%s: %w", s.Name, s.err))
		}
	}
	if err := errors.Join(errs...); a.err == nil || errors.Is(err, a.err) {
		return &a.report, err
	}
	return &a.report, errors.Join(append(errs, a.err)...)
}

func newAuditor(o Options) *auditor {
	return &auditor{
		Options: o, links: map[*trace.Link]*link{}, calls: map[callKey]*call{}, refused: map[callKey]*call{},
		observers: map[*profile.Profile]*model.Observer{}, secondObservers: map[*profile.Profile]*model.Observer{},
		tally: tally{profiles: map[*profile.Profile]int{}, kinds: map[kind]int{}, compared: map[model.RuleName]int{}},
	}
}

// errAbandoned stops the reading of a trace because the audit has ended.
var errAbandoned = errors.New("abandoned")

// read visits the messages of a source, without the repeats.
func (a *auditor) read(ctx context.Context, s *source, visit func(*trace.Message) error) {
	t := &a.report.Traces[s.index]
	if a.err != nil {
		return
	}
	t.Summary, s.err = s.Read(ctx, a.Trace, func(m *trace.Message) error {
		if m.Marks.Has(trace.Repeat) {
			return nil
		}
		return visit(m)
	})
}

// noteEnd follows the last message of a source.
func (a *auditor) noteEnd(s *source) {
	if end := a.report.Traces[s.index].End; !end.IsZero() {
		s.last = clock(end)
	}
}

// clock returns t as a count whose differences are right even for a log that gives no year.
func clock(t time.Time) time.Duration {
	return time.Duration(t.Unix())*time.Second + time.Duration(t.Nanosecond())
}

// merge reads the sources side by side: by time or, without times, a SETUP from each in turn.
func (a *auditor) merge(ctx context.Context, sources []*source) {
	type head struct {
		*source
		message *trace.Message
		next    func() (*trace.Message, bool)
	}
	var heads []*head
	for _, s := range sources {
		next, stop := iter.Pull(func(yield func(*trace.Message) bool) {
			a.read(ctx, s, func(m *trace.Message) error {
				if !yield(m) {
					return errAbandoned
				}
				return nil
			})
			a.noteEnd(s)
		})
		defer stop()
		if m, ok := next(); ok {
			heads = append(heads, &head{s, m, next})
		}
	}
	bySetups := func(x, y *head) int {
		return cmp.Or(x.setups-y.setups, count(isSetup(x.message))-count(isSetup(y.message)))
	}
	byTime := func(x, y *head) int {
		return cmp.Or(cmp.Compare(clock(x.message.Time)-x.joined.Ahead, clock(y.message.Time)-y.joined.Ahead), bySetups(x, y))
	}
	for len(heads) > 0 && a.err == nil {
		order := byTime
		if a.Pairing == PairInOrder || slices.ContainsFunc(heads, func(h *head) bool { return h.message.Time.IsZero() }) {
			order = bySetups
		}
		h := slices.MinFunc(heads, order)
		h.setups += count(isSetup(h.message))
		if h.err = a.add(h.source, h.message); h.err != nil {
			return
		}
		var ok bool
		if h.message, ok = h.next(); !ok {
			heads = slices.DeleteFunc(heads, func(other *head) bool { return other == h })
		}
	}
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// closeAll judges the calls that are open at the end, in the order in which they began.
func (a *auditor) closeAll(sources ...*source) {
	a.closeEach(slices.Collect(maps.Values(a.calls)))
	for _, s := range sources {
		a.closeTracked(s)
	}
	a.joiner.Close()
	clear(a.links)
	a.lastLink = nil
}

func (a *auditor) closeEach(calls []*call) {
	slices.SortFunc(calls, func(x, y *call) int { return x.serial - y.serial })
	for _, c := range calls {
		c.watched = true
		a.close(c)
	}
}
