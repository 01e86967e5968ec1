package hop

import (
	"cmp"
	"slices"
	"time"
)

// A Hop is the box between two legs of one call.
type Hop struct {
	// In brought the call to the box, and Out took it on. In may be nil after a Referral.
	In, Out *Leg
	// Forks are the other legs on which the box offered the call of In.
	Forks []*Leg
	// Referral is the REFER or 3xx that had the box make the offer of Out, or nil.
	Referral *Message
	// Referrer is the leg that has the Referral, if that is known.
	Referrer *Leg
	// Transfers are the legs of the call that were made for a REFER.
	Transfers []*Leg
	// Slack is by how much the times of the two legs may be off.
	Slack time.Duration
	// InOrder says that the marks of all messages are in the order in which they came, whatever their times.
	InOrder bool
	// Network says that the box is a network between two users. It adds no data of its own, as a PBX may.
	Network bool
	// IsForeign, if not nil, reports whether another call brought the data to the box.
	IsForeign func(*Data) bool
}

// An Outcome is how user data fared at a hop.
type Outcome uint8

// The outcomes.
const (
	Carried Outcome = iota
	// Harmed is a finding, and Excused the same where a standard allows it: a note.
	Harmed
	Excused
	// Unchecked says that the legs do not show whether the data was passed on.
	Unchecked
)

// A Transfer is what became of one piece of user data at a hop.
type Transfer struct {
	Outcome Outcome
	Damage  Damage
	// Why explains an outcome of Excused or Unchecked, in a clause that is the same for like cases.
	Why string
	// Phase is that of the message in which the data was sent, or else came, and From the end that it travels from.
	Phase Phase
	From  Party
	// Sent is the message that the box got, and Got the one in which it passed that on. SentData and
	// GotData are the pieces in them. Each is nil if there was none.
	Sent, Got         *Message
	SentData, GotData *Data
}

// relayTime is how long a box may take to pass a message on. A later one has another cause.
const relayTime = 4 * time.Second

// Compare appends a transfer to list for each piece of data that came to the box, and for each
// that left it and had not come. They are in the order of the phases, the offer first.
func (h *Hop) Compare(list []Transfer) []Transfer {
	c := comparison{Hop: h, list: list, start: len(list)}
	c.compareOffer()
	if h.In == nil {
		return c.list
	}
	for _, from := range [...]Party{Called, Caller} {
		if from == Caller && h.isGivenUp() {
			break
		}
		source, _ := h.legs(from)
		for i := range source.Messages {
			if sent := &source.Messages[i]; sent.From == from && sent.Phase > Offer && len(sent.Data) > 0 {
				c.follow(sent)
			}
		}
	}
	for _, from := range [...]Party{Called, Caller} {
		_, sink := h.legs(from)
		for i := range sink.Messages {
			if got := &sink.Messages[i]; got.From == from && got.Phase > Offer && got.Phase != Referral {
				c.trace(got)
			}
		}
	}
	return c.list
}

// isGivenUp reports whether the call was answered on another leg than Out, which then gets none of the caller's later data.
func (h *Hop) isGivenUp() bool {
	return h.Out.first(Answer) == nil && slices.ContainsFunc(h.Forks, func(fork *Leg) bool { return fork.first(Answer) != nil })
}

// isTransfer reports whether the box made the offer of Out after another leg had answered the call.
func (h *Hop) isTransfer() bool {
	return slices.ContainsFunc(h.Forks, func(fork *Leg) bool {
		answer := fork.first(Answer)
		return answer != nil && h.precedes(answer, h.Out.Offer())
	})
}

// mayBeRedirected reports whether the box tried another SIP leg first, whose final response the trace lacks.
func (h *Hop) mayBeRedirected() bool {
	return slices.ContainsFunc(h.Forks, func(fork *Leg) bool {
		isDecided := slices.ContainsFunc(fork.Messages, func(m Message) bool { return m.Phase >= Answer })
		offer := fork.Offer()
		return fork.Protocol == SIP && !isDecided && offer != nil && !h.precedes(h.Out.Offer(), offer)
	})
}

// redirected returns what stands in for the offer of In where that is nil: the box's own offer that a 3xx refused.
func (h *Hop) redirected() *Message {
	if h.In != nil || h.Referrer == nil || !h.Referral.IsRedirection() {
		return nil
	}
	return h.Referrer.Offer()
}

// legs returns the leg on which data from that end comes to the box, and the one on which it leaves.
func (h *Hop) legs(from Party) (source, sink *Leg) {
	if from == Caller {
		return h.In, h.Out
	}
	return h.Out, h.In
}

// A comparison is one run of [Hop.Compare], whose transfers are those of list from start on.
type comparison struct {
	*Hop
	list  []Transfer
	start int
}

func (c *comparison) compareOffer() {
	sent := c.redirected()
	if c.Referral != nil && len(c.Referral.Data) > 0 {
		sent = c.Referral
	} else if c.In != nil {
		sent = c.In.Offer()
	}
	got := c.Out.Offer()
	if sent == nil {
		return
	}
	for i := range sent.Data {
		t := Transfer{Phase: sent.Phase, From: Caller, Sent: sent, SentData: &sent.Data[i], Got: got}
		if got == nil {
			t.Outcome, t.Why = Unchecked, "the offer that the box made was not seen"
		} else {
			c.judge(&t)
		}
		c.list = append(c.list, t)
	}
	if got != nil && len(sent.Data) == 0 && !sent.Doubtful {
		c.trace(got)
	}
}

// follow judges the data of a message that came to the box after the offer.
func (c *comparison) follow(sent *Message) {
	for i := range sent.Data {
		t := Transfer{Phase: sent.Phase, From: sent.From, Sent: sent, SentData: &sent.Data[i]}
		if t.Got = c.carrierOf(sent, t.SentData); t.Got == nil {
			t.Got, t.Outcome, t.Why = c.counterpart(sent)
		}
		switch {
		case t.Got != nil:
			c.judge(&t)
		case sent.Phase == Referral:
			continue // The box acts on it, and the new offer is another hop's.
		case t.Outcome == Excused:
			t.Damage = Dropped
		}
		c.list = append(c.list, t)
	}
}

// judge sets the outcome of a transfer whose two messages are known.
func (c *comparison) judge(t *Transfer) {
	if t.GotData = t.Got.find(t.SentData); t.GotData != nil {
		_, sink := c.legs(t.From)
		if sink.Protocol == SIP && t.Got.standard() > 1 && t.Sent.standard() <= 1 && len(t.Sent.Data) == 1 {
			t.Outcome, t.Damage = Harmed, Doubled
		} else if header, damage := spoiltHeaderOf(t); header != nil {
			t.Outcome, t.GotData, t.Damage = Harmed, header, damage
		}
		return
	}
	if t.Sent.Doubtful || t.Got.Doubtful {
		t.Outcome, t.Why = Unchecked, "the trace lacks a part of the call"
		return
	}
	t.GotData = c.remainsOf(t)
	t.Damage = damageOf(t.SentData, t.GotData)
	if t.Damage.isOtherData() {
		t.Damage = cmp.Or(c.mixUpOf(t), c.originOf(t.GotData, t.From), t.Damage)
	}
	if t.Damage.isOtherData() && t.Phase == Offer && c.mayBeRedirected() {
		t.Outcome, t.Damage, t.Why = Unchecked, 0, "the trace may lack a 3xx that gave other data"
		return
	}
	if t.Outcome, t.Why = Harmed, c.excuse(t); t.Why != "" {
		t.Outcome = Excused
	}
}

// spoiltHeaderOf returns what the box made of a standard header that came whole only in a body or a vendor's header, or nil.
func spoiltHeaderOf(t *Transfer) (*Data, Damage) {
	if t.SentData.Form != Standard || t.GotData.Form == Standard {
		return nil, 0
	}
	for i := range t.Got.Data {
		got := &t.Got.Data[i]
		if isHeader := got.Form == Standard || got.Form >= Escaped; !isHeader || got.Form == Standard && t.Sent.find(got) != nil {
			continue
		}
		if damage := damageOf(t.SentData, got); damage > Dropped && damage < Lengthened {
			return got, damage
		}
	}
	return nil, 0
}

// mixUpOf says what the box took for the data of a referral, or returns 0.
func (c *comparison) mixUpOf(t *Transfer) Damage {
	switch {
	case t.Sent != c.Referral:
	case t.GotData.among(t.Sent.Aside) != nil:
		return WrongHeader
	case c.Referrer != nil && c.Referrer.has(t.GotData):
		return Stale
	}
	return 0
}

// remainsOf returns the piece that came in place of the data of t, or nil if it was dropped.
func (c *comparison) remainsOf(t *Transfer) (remains *Data) {
	for i := range t.Got.Data {
		switch got := &t.Got.Data[i]; {
		case t.Sent.find(got) != nil && t.Got.find(t.Sent.find(got)) != nil: // It is another piece of the message.
		case damageOf(t.SentData, got) != Supplanted:
			return got
		case remains == nil:
			remains = got
		}
	}
	return remains
}

// trace accounts for the data of a message that left the box, where no transfer has.
func (c *comparison) trace(got *Message) {
	if len(got.Data) == 0 || c.delivers(got) {
		return
	}
	for i := range got.Data {
		t := Transfer{Phase: got.Phase, From: got.From, Got: got, GotData: &got.Data[i]}
		if c.mayHaveComeIn(got, t.GotData) {
			continue
		}
		t.Outcome, t.Damage = Harmed, cmp.Or(c.originOf(t.GotData, t.From), Added)
		if t.Why = got.Excuse; t.Damage != Leaked && !c.Network {
			t.Why = "a box that is not a network may send data of its own"
		} else if !c.Network && c.lacksCauseOf(got) {
			t.Why = "the message that brought the data may be missing from the trace"
		}
		if t.Why != "" {
			t.Outcome = Excused
		}
		c.list = append(c.list, t)
	}
}

// lacksCauseOf reports whether the other leg did not take the step of got, or is not the one that answered the call.
func (c *comparison) lacksCauseOf(got *Message) bool {
	if got.Phase == Offer {
		return false
	}
	source, sink := c.legs(got.From)
	return source.first(got.Phase) == nil || sink.first(Answer) != nil && source.first(Answer) == nil
}

// delivers reports whether got is the message of a transfer.
func (c *comparison) delivers(got *Message) bool {
	for i := c.start; i < len(c.list); i++ {
		if c.list[i].Got == got {
			return true
		}
	}
	return false
}

// mayHaveComeIn reports whether a piece of got may have been passed on: again, from a fork or a transfer, or from a message that was not seen.
func (c *comparison) mayHaveComeIn(got *Message, d *Data) bool {
	if got.Phase == Offer {
		return false
	}
	if slices.ContainsFunc(c.Transfers, func(l *Leg) bool { return l.has(d) }) {
		return true
	}
	source, _ := c.legs(got.From)
	if offer := source.Offer(); source.Protocol == SIP && offer != nil && offer.Doubtful {
		return true // Its responses may not have been matched to it.
	}
	seen := false
	for i := -1; i < len(c.Forks); i++ {
		if i >= 0 {
			source = c.Forks[i]
		}
		for j := range source.Messages {
			if m := &source.Messages[j]; m.From == got.From && m.Phase != Offer {
				// A box may repeat early data in each response, up to the answer.
				corresponds := m.Phase == got.Phase || m.Phase.isEarly() && got.Phase <= Answer
				if m.Doubtful || corresponds && m.find(d) != nil || i >= 0 && m.Phase == got.Phase && len(m.Data) > 0 {
					return true
				}
				seen = seen || m.Phase == got.Phase
			}
		}
	}
	return !seen && !c.wasWatched(got)
}

// wasWatched reports whether a message that caused got would have been seen.
func (c *comparison) wasWatched(got *Message) bool {
	source, _ := c.legs(got.From)
	return !got.Time.IsZero() && source.Until.Sub(got.Time) > c.Slack
}

// originOf says where data came from that the end it seems to be from did not send in that message, or returns 0.
func (c *comparison) originOf(d *Data, from Party) Damage {
	const fewest = 2 // Fewer octets are the same by chance.
	if d.Len() < fewest {
		return 0
	}
	for _, sender := range [...]Party{from, from.Other()} {
		source, _ := c.legs(sender)
		for i := 0; source != nil && i < len(source.Messages); i++ {
			switch m := &source.Messages[i]; {
			case m.From != sender || m.find(d) == nil:
			case sender == from || c.Referral != nil:
				return Misplaced
			default:
				return Returned
			}
		}
	}
	if c.IsForeign != nil && c.IsForeign(d) {
		return Leaked
	}
	return 0
}
