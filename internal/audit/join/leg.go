// Package join finds which legs are one call, whatever their protocols.
//
// Each leg has at most one parent: the leg that made a box offer it. Once a leg is over, the
// joiner weighs the odds of each likely parent against there being none, and lets the legs
// that want the same parent compete. It learns the habits of each box from the joins that are sure.
package join

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// A Face is one end of a link, or all the ends that have one address.
type Face struct {
	// Name is its address without a port, or its point code, if the trace shows one.
	Name string
	// Link tells apart the links that have no addresses, or is 0.
	Link int
	// Vouched says that its link is called A or B, as the two of one network are.
	Vouched bool

	traffic
}

// A Role is the side that a caller has on an ISDN interface.
type Role uint8

// The roles.
const (
	UnknownRole Role = iota
	User
	Network
)

func (r Role) mayBe(other Role) bool { return r == other || r == UnknownRole || other == UnknownRole }

// An Owner is what its maker knows a leg by.
type Owner interface {
	// Record returns all that is known of the leg.
	Record() *hop.Leg
}

// A Leg is what the joiner needs of a call on one link. Calling, Called, Caller and
// Lossy may be corrected until it ends.
type Leg struct {
	Owner    Owner
	Protocol hop.Protocol
	// From is the caller's face and To the other. Ends and Hosts are as in [hop.Leg].
	From, To    *Face
	Ends, Hosts [2]string
	// Writers has, for an end that is the device which wrote the log, a key for that device.
	Writers         [2]Key
	Calling, Called Number
	Caller          Role
	// Lossy says that messages of it may be missing.
	Lossy bool
	// MayDivert says that its network forwards calls, so that another called number is as good as the same.
	MayDivert bool
	// IsHandover says that its user has moved to it, so that no offer led to it.
	IsHandover bool
	// Print, if not 0, is the same for the same leg in another trace.
	Print Key
	// Cargo is the same for two legs if either would get the same verdict in the place of the other.
	Cargo Key

	// The rest is the result. Children are in the order in which they began.
	Parent   *Leg
	Children []*Leg
	Tie      Tie
	// Contested says that it, or a leg that it may have led to, was left without a parent as several fit.
	Contested bool
	// Copies are the same leg in other traces.
	Copies []*Leg
	// IsReferral says that it stands for a REFER or 3xx of its parent: the one with that Mark, and whose target is Called.
	IsReferral bool
	Mark       int

	course [steps]step
	// again is when its offer was last repeated, after a challenge.
	again Moment
	data  []byte
	// ids are its identifiers, and vias the branches of its first two Via headers.
	ids  []id
	vias [2]Key
	// serial counts the legs of all traces, and rank the offers of its own.
	serial, rank int
	// gap is the usual time between two offers of its caller, when it began.
	gap float64
	progress
}

// A Tie says how a leg belongs to its parent.
type Tie uint8

// The ties.
const (
	Untied Tie = iota
	// Likely is enough to count the call, and too little to blame a box.
	Likely
	// Alike says that the parent surely led to this leg or to one with the same cargo.
	Alike
	Sure
	// Part is for a referral, and for the rest of a dialog that went another way. No box lies between.
	Part
)

// Began returns the moment of its offer, or else of its first message.
func (l *Leg) Began() Moment { return l.course[offer].Moment }

// HasOffer reports whether it began with an offer, without which it is joined to no other.
func (l *Leg) HasOffer() bool { return l.hasOffer }

// IsInStep reports whether its parent has no sign of having been answered or cleared by another.
func (l *Leg) IsInStep() bool { return l.isInStep }

// usualGap returns the seconds between two offers of its caller. Only later ones show that for the first of a trace.
func (l *Leg) usualGap() float64 { return min(l.gap, l.From.gap) }

// waitFor returns the step that l took before the given one, and the seconds between the two.
func (l *Leg) waitFor(step int) (before int, seconds float64) {
	before = step - 1
	for !l.course[before].isSeen() {
		before--
	}
	return before, l.course[step].since(l.course[before].Moment).Abs().Seconds()
}

// follows reports whether l began once the other had failed.
func (l *Leg) follows(other *Leg) bool {
	end, start := &other.course[clearing], l.Began()
	return end.trace == start.trace && end.place < start.place && !other.course[answer].isSeen()
}

// hasOtherData reports whether l offers data that a box did not make of the other's.
func (l *Leg) hasOtherData(other *Leg) bool {
	key := l.course[offer].data
	return key != 0 && key != other.course[offer].data && !isMadeOf(l.data, other.data)
}

// repeatsData reports whether a step has the data of an earlier one. That is no sign of a second call with it, nor new evidence.
func (l *Leg) repeatsData(s int) bool {
	return slices.ContainsFunc(l.course[:s], func(earlier step) bool { return earlier.data == l.course[s].data })
}

func (l *Leg) root() *Leg {
	for l.Parent != nil {
		l = l.Parent
	}
	return l
}

// Each calls visit for l and all that it led to, each before its children.
func (l *Leg) Each(visit func(*Leg)) {
	visit(l)
	for _, child := range l.Children {
		child.Each(visit)
	}
}

// The steps of a call, which follow each other closely on all its legs.
const (
	offer = iota
	ringing
	answer
	clearing
	steps
)

// A bid is what the offer of a leg says.
type bid struct {
	Moment
	to              *Face
	calling, called Number
	data            Key
}

func (l *Leg) bid() bid { return bid{l.Began(), l.To, l.Calling, l.Called, l.course[offer].data} }

// isTwinOf reports whether two offers of one box look like one call that rings in two places at once.
// Only a subscriber's number shows that where their data differ.
func (b *bid) isTwinOf(other *bid) bool {
	atOnce := 10 * time.Millisecond
	if b.calling.isWhole() {
		atOnce = max(atOnce, b.trace.tick)
	} else if b.data != other.data {
		return false
	}
	isElsewhere := b.to != other.to || b.called != other.called
	return b.trace == other.trace && b.calling == other.calling && isElsewhere && b.since(other.Moment).Abs() < atOnce
}

// A step is the first message of a phase.
type step struct {
	Moment
	data      Key
	from      hop.Party
	cause     uint8
	isInCrowd bool
}

func (s *step) isSeen() bool { return s.trace != nil }

// An id is the key of an identifier.
type id struct {
	Key
	kind hop.IDKind
}

func (l *Leg) identify(ids []hop.ID) {
	const most = 6
	vias := 0
	for _, given := range ids {
		switch kind := given.Kind; {
		case kind == hop.Branch && vias < len(l.vias):
			l.vias[vias] = KeyOf(given.Value)
			vias++
		case kind != hop.Branch && len(l.ids) < most:
			l.ids = append(l.ids, id{KeyOf(given.Value).With(Key(kind)), kind})
		}
	}
}
