package audit

import (
	"time"

	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A Path is one call that is over, on every leg that the traces show. Its storage is
// reused: only its strings and its Findings may be kept.
type Path struct {
	Serial int
	// Calling, Called and Time are those of its first leg that shows them.
	Calling, Called string
	Time            time.Time
	// Legs start with the caller's. Each of the others comes after the one that led to it.
	Legs []PathLeg
	Hops []Hop
	// Findings has the faults of each interface, the first harm to the call's data, and the notes.
	Findings []*Finding
	// Doubt is why its delivery was not checked or, if it has hops, not all the way.
	Doubt Doubt
	// Continued says that this is a later part of a long call, which has been counted.
	Continued bool
}

// A PathLeg is a leg of a path. Its times are as its trace gives them, and [FrameOf] reads its marks.
type PathLeg struct {
	*hop.Leg
	// Trace is an index into [Report.Traces], and Ahead how far its clock is ahead of the first leg's.
	Trace int
	Ahead time.Duration
	// Reference is what its link calls it: "call reference 3", "CIC 17", a Call-ID. It is the trace's text.
	Reference string
	// ISDN and Profile are nil unless it is of Q.931 or GSM. ISDN has a sighting for each of its messages.
	ISDN    *Leg
	Profile *profile.Profile
	// isSorted says that its marks tell nothing of its order with other legs.
	isSorted bool
}

// A Hop is the box between two legs of a path.
type Hop struct {
	// Box is its addresses or, where the trace has none, the two links. It is safe to print.
	Box string
	// In and Out are indices into [Path.Legs].
	In, Out int
	// Transfers says what became of each piece of data, also past the first harm.
	Transfers []hop.Transfer
	// from is the leg that brought the call to the box. After a 3xx, In is the one that the box tried first.
	from       *hop.Leg
	isReferred bool
}

// A Doubt is a reason why the delivery of a call's data was not checked.
type Doubt uint8

// The doubts.
const (
	NoDoubt Doubt = iota
	// OneLeg is for a call that no other leg fits, and Ambiguous for one that several fit.
	OneLeg
	Ambiguous
	// NoOffer is for a call that began before the trace, or in a gap.
	NoOffer
	// NotJoined is for every call under [PairNever], and of more than [MaxMerged] traces.
	NotJoined
	// Outlived is for a call that a box kept after all the legs that it made for it had ended. It may have made another.
	Outlived
	// Doubts is the number of them.
	Doubts
)

var doubtWords = [Doubts]struct{ reason, remedy string }{
	OneLeg:    {"seen on one leg only", "capture both sides of the box, at the same time"},
	Ambiguous: {"not told apart from other calls", "capture with times in milliseconds and with the calling numbers, or when fewer calls are made"},
	NoOffer:   {"under way when the trace began", "start the capture before the call"},
	NotJoined: {"kept apart from other legs", "leave out --pair never, and give at most 16 traces"},
	Outlived:  {"kept by a box after its onward legs had ended", "capture the box's other links too, with the calling numbers"},
}

// Reason completes "the calls were".
func (d Doubt) Reason() string { return doubtWords[d].reason }

// Remedy says what to capture, or to do, so that such calls can be checked.
func (d Doubt) Remedy() string { return doubtWords[d].remedy }
