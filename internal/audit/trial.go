package audit

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"

	"github.com/uusfuzz/uusfuzz/internal/audit/join"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/model"
)

// A trial is the judging of one path. Its storage is reused.
type trial struct {
	path    Path
	members []member
	// harms are the findings and notes about data at a hop, of which the path gets the first.
	harms              []harm
	transfers          []hop.Transfer
	forks, transferred []*hop.Leg
	// sender is the leg that the box under trial made.
	sender  *join.Leg
	origins *origins
	// apart has the copies that turned out to be other calls.
	apart []*call

	current Call
	pair    [2]Leg
	tracks  [2]model.Track
}

// A member is a leg of the path under trial. It has the same index as its [PathLeg].
type member struct {
	record    *hop.Leg
	source    *source
	serial    int
	reference string
	// joined is nil for a leg that the joiner has not had, and for a handover.
	joined *join.Leg
	// parent is the index of the leg that led to it, or -1. referral is the message of that which did, if any.
	parent   int
	referral *hop.Message
	tie      join.Tie
	depth    int

	// call is nil unless it is of Q.931 or GSM.
	call *call
	isdn Leg
	// observed says that the model has had it. If that was with its parent, crossings has the faults between the two.
	observed, withParent bool
	crossings            []*Finding
}

// judgePath judges the legs of one call, hands the result over, and lets go of their messages.
func (a *auditor) judgePath(root *join.Leg) {
	if a.survey != nil {
		a.survey.Add(root)
		if c, ok := root.Owner.(*call); ok {
			a.release(c)
		}
		return
	}
	t := &a.trial
	t.members = t.members[:0]
	t.enlist(root, -1)
	a.judge()
	for len(t.apart) > 0 {
		c := t.apart[0]
		t.apart = t.apart[1:]
		a.judgeAlone(c)
	}
}

// judgeAlone is judgePath for a call that the joiner does not have.
func (a *auditor) judgeAlone(c *call) {
	if a.survey != nil {
		a.release(c)
		return
	}
	a.trial.members = a.trial.members[:0]
	a.trial.add(c, -1)
	a.judge()
}

func memberOf(owner join.Owner) member {
	m := member{record: owner.Record()}
	switch l := owner.(type) {
	case *call:
		m.call, m.source, m.serial = l, l.link.source, l.serial
	case *trackedLeg:
		m.source, m.serial, m.reference = l.source, l.serial, l.Reference
	}
	return m
}

func (t *trial) add(owner join.Owner, parent int) *member {
	t.members = slices.Grow(t.members, 1)[:len(t.members)+1]
	m := &t.members[len(t.members)-1]
	spare := m.isdn.Messages[:0]
	*m = memberOf(owner)
	if m.parent, m.tie, m.isdn.Messages = parent, join.Part, spare; parent >= 0 {
		m.depth = t.members[parent].depth + 1
	}
	return m
}

// enlist adds l and all that it led to.
func (t *trial) enlist(l *join.Leg, parent int) {
	at := parent
	var referral *hop.Message
	if l.IsReferral {
		messages := l.Owner.Record().Messages
		i := slices.IndexFunc(messages, func(m hop.Message) bool { return m.Mark == l.Mark && join.NumberOf(m.Target) == l.Called })
		if i < 0 || messages[i].Phase != hop.Referral { // It was refused.
			referral = &hop.Message{Name: "REFER", Phase: hop.Referral}
		} else {
			referral = &messages[i]
		}
	} else {
		at = len(t.members)
		m := t.add(t.fullest(l), parent)
		m.joined, m.tie = l, l.Tie
		for c := m.call; c != nil && c.successor != nil; c = c.successor {
			t.add(c.successor, len(t.members)-1)
		}
	}
	for _, child := range l.Children {
		first := len(t.members)
		if t.enlist(child, at); referral != nil {
			t.members[first].referral = referral
		}
	}
}

// fullest returns the owner of l, or that of a copy which has more of the call.
func (t *trial) fullest(l *join.Leg) join.Owner {
	best := l.Owner
	for _, copied := range l.Copies {
		other := copied.Owner
		if len(other.Record().Messages) > len(best.Record().Messages) {
			best, other = other, best
		}
		if c, ok := other.(*call); ok {
			whole, _ := best.(*call)
			c.isCopy = c.successor == nil && c.closed && bytes.HasPrefix(whole.octets, c.octets)
			t.apart = append(t.apart, c)
		}
	}
	return best
}

func (a *auditor) judge() {
	t := &a.trial
	p, first := &t.path, &t.members[0]
	if first.call != nil && first.call.isCopy {
		a.release(first.call)
		return
	}
	*p = Path{Serial: first.serial, Legs: p.Legs[:0], Hops: p.Hops[:0], Continued: first.call != nil && first.call.track != nil}
	t.harms, t.transfers, t.current = t.harms[:0], t.transfers[:0], Call{}
	for i := range t.members {
		p.Legs = append(p.Legs, t.members[i].pathLeg(first))
	}
	p.Calling, p.Called = t.numbers(0, len(t.members)-1)
	if messages := first.record.Messages; len(messages) > 0 {
		p.Time = messages[0].Time
	}
	a.observeAll()
	for i := range t.members {
		if t.members[i].tie != join.Part && t.members[i].parent >= 0 {
			a.judgeHop(i)
		}
	}
	a.keepFirstHarm()
	a.noteDoubt()
	if !p.Continued {
		a.report.Calls++
		a.report.Paired += count(len(p.Hops) > 0)
	}
	a.deliver(p)
	for i := range t.members {
		if c := t.members[i].call; c != nil {
			a.release(c)
		}
	}
}

func (m *member) pathLeg(first *member) PathLeg {
	l := PathLeg{Leg: m.record, Trace: m.source.index, Ahead: m.source.joined.Ahead - first.source.joined.Ahead, Reference: m.reference}
	l.isSorted = m.source.isSorted
	if c := m.call; c != nil {
		l.Reference = [...]string{"call reference ", "transaction "}[count(c.ref.Transaction)] + strconv.Itoa(int(c.ref.Value))
	}
	return l
}

// numbers returns those of the first members, within a range, that have any.
func (t *trial) numbers(from, to int) (calling, called string) {
	for i := from; i <= to; i++ {
		calling, called = cmp.Or(calling, t.members[i].record.Calling), cmp.Or(called, t.members[i].record.Called)
	}
	return calling, called
}

// place gives a finding its leg, and the call's numbers as the first leg that surely led to that one has them.
func (t *trial) place(f *Finding, leg int) *Finding {
	m := &t.members[leg]
	f.Leg, f.Trace, f.Frame, f.Count = leg, m.source.index, FrameOf(f.Mark), 1
	if i := slices.IndexFunc(m.record.Messages, func(m hop.Message) bool { return m.Mark == f.Mark }); i >= 0 {
		f.Time = m.record.Messages[i].Time
	}
	for isFirst := true; ; m, isFirst = &t.members[m.parent], false {
		f.Calling, f.Called = cmp.Or(m.record.Calling, f.Calling), cmp.Or(m.record.Called, f.Called)
		if m.parent < 0 || m.tie < join.Sure && !isFirst {
			return f
		}
	}
}
