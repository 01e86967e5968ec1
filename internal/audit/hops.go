package audit

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/audit/join"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A harm is data that a box did not pass on as it came.
type harm struct {
	// order is least for the harm that came first.
	order [4]int
	// finding is nil until it is needed, unless the model made it. at is the index of its hop in the path.
	finding  *Finding
	hop      hop.Hop
	transfer *hop.Transfer
	at       int
}

// The reasons for which the audit takes back what the comparer found.
const (
	unsureJoin = "another call may fit these legs as well"
	unproven   = "the two interfaces leave the network a choice"
)

// inOf returns the index of the leg that brought the call to the box which made the i-th, or -1.
func (t *trial) inOf(i int) int {
	switch m := &t.members[i]; {
	case m.parent < 0 || m.tie == join.Part:
		return -1
	case m.referral == nil:
		return m.parent
	case m.referral.IsRedirection():
		return t.inOf(m.parent) // The box tries again with the same call.
	}
	return -1
}

// judgeHop judges the box that made the i-th leg.
func (a *auditor) judgeHop(i int) {
	t := &a.trial
	out, in := &t.members[i], t.inOf(i)
	parent := &t.members[out.parent]
	h := a.hopOf(i, in)
	start := len(t.transfers)
	t.shift(-1)
	t.transfers = h.Compare(t.transfers)
	t.shift(+1)
	transfers := t.transfers[start:len(t.transfers):len(t.transfers)]
	box := boxOf(parent, out)
	t.path.Hops = append(t.path.Hops, Hop{Box: box, In: out.parent, Out: i, from: cmp.Or(h.In, parent.record), isReferred: out.referral != nil, Transfers: transfers})
	isSure := out.tie >= join.Alike
	for k := range transfers {
		x := &transfers[k]
		var f *Finding
		if out.withParent {
			f = t.reconcile(i, &h, x)
		} else if x.Outcome == hop.Carried && isSure {
			a.tally.compared[x.Rule()]++
		}
		switch {
		case x.Outcome != hop.Harmed && x.Outcome != hop.Excused:
		case !isSure || x.Phase != hop.Referral && t.members[max(in, 0)].depth < parent.depth && parent.tie < join.Alike:
			x.Outcome, x.Damage, x.Why, t.path.Doubt = hop.Unchecked, 0, unsureJoin, Ambiguous
		default:
			t.harms = append(t.harms, harm{t.orderOf(x, i), f, h, x, len(t.path.Hops) - 1})
		}
	}
	for _, f := range out.crossings {
		if f.Hop = box; f.Damage == 0 {
			t.path.Findings = append(t.path.Findings, f)
		}
	}
}

func (a *auditor) hopOf(i, in int) hop.Hop {
	t := &a.trial
	out := &t.members[i]
	h := hop.Hop{Out: out.record, Referral: out.referral, Network: out.withParent, IsForeign: t.isForeign}
	t.sender, t.origins = out.joined, &a.origins
	a.excuse(i)
	if out.referral != nil {
		h.Referrer = t.members[out.parent].record
	}
	if in < 0 {
		return h
	}
	a.excuse(in)
	h.In = t.members[in].record
	ticks := max(out.source.joined.Tick(), t.members[in].source.joined.Tick())
	isOneTrace := out.source == t.members[in].source
	if h.InOrder, h.Slack = isOneTrace && !out.source.isSorted, ticks; !isOneTrace {
		h.Slack += a.Tolerance
	}
	t.forks, t.transferred = t.forks[:0], t.transferred[:0]
	for k := range t.members {
		if m := &t.members[k]; k != i && t.inOf(k) == in {
			t.forks = append(t.forks, m.record)
		} else if m.referral != nil && t.inOf(k) < 0 {
			t.transferred = append(t.transferred, m.record)
		}
	}
	h.Forks, h.Transfers = t.forks, t.transferred
	return h
}

// shift takes from the times of each leg what its clock is ahead, or gives that back.
func (t *trial) shift(sign time.Duration) {
	for _, l := range t.path.Legs {
		if l.Ahead == 0 {
			continue
		}
		for i := range l.Messages {
			if m := &l.Messages[i]; !m.Time.IsZero() {
				m.Time = m.Time.Add(sign * l.Ahead)
			}
		}
		l.Until = l.Until.Add(sign * l.Ahead)
	}
}

// isForeign reports whether the data came first on another call, and not from the box under trial.
func (t *trial) isForeign(d *hop.Data) bool {
	first, ok := t.origins.of(join.KeyOfData(d))
	isBoxs := first.sender == t.sender.From || first.sender == t.sender.Parent.To
	return ok && !first.isVague && !isBoxs && !slices.ContainsFunc(t.members, func(m member) bool { return m.serial == first.serial })
}

// legOf returns the index of the leg on which data left the box that made the i-th leg.
func (t *trial) legOf(i int, x *hop.Transfer) int {
	if isOnward := x.From == hop.Caller; isOnward == (x.Got != nil) {
		return i
	}
	return max(t.inOf(i), 0)
}

// reconcile makes a transfer agree with the model, which knows what two users' interfaces
// allow a network. It returns the model's finding about it, or nil.
func (t *trial) reconcile(i int, h *hop.Hop, x *hop.Transfer) *Finding {
	if x.Outcome == hop.Carried {
		return nil
	}
	for _, f := range t.members[i].crossings {
		isAbout := x.Got != nil && f.Leg == t.legOf(i, x) && f.Mark == x.Got.Mark && (f.Sent != "" || f.Rule.Name == "data-origin")
		if !isAbout || f.Damage != 0 || x.Damage == 0 {
			continue
		}
		if v := h.Violation(x, t.path.Legs[i].Profile); v.Rule.Name == f.Rule.Name && x.Damage == hop.Leaked {
			f.Symptom, f.Came = v.Symptom, v.Came
		} else if x.SentData != nil && x.Damage != hop.Dropped {
			f.Came += "; the box " + x.Deed()
		}
		if x.Outcome, x.Why, f.Damage, f.Deed = hop.Harmed, "", x.Damage, x.Deed(); f.Unless != "" {
			x.Outcome, x.Why = hop.Excused, "a setting of the network may allow it"
		}
		return f
	}
	if x.Outcome == hop.Harmed || x.Sent == nil || x.Why != announced {
		x.Outcome, x.Damage, x.Why = hop.Unchecked, 0, unproven
	}
	return nil
}

// orderOf ranks a harm at the box that made the i-th leg: by the REFERs before it, by its phase, by the
// 3xx before it, and then by the boxes that the data passed.
func (t *trial) orderOf(x *hop.Transfer, i int) [4]int {
	phase, depth, refers, turns := x.Phase, t.members[i].depth, 0, 0
	for at := i; at >= 0; at = t.members[at].parent {
		if referral := t.members[at].referral; referral != nil && referral.IsRedirection() {
			turns += 2 // There and back.
		} else if referral != nil {
			refers++
		}
	}
	switch {
	case x.Got != nil && x.Got.Phase == hop.Offer:
		phase = hop.Offer
	case x.Sent != nil && x.Sent.IsRedirection():
		phase, turns = hop.Offer, turns+1
	}
	if x.From == hop.Called {
		depth = -depth
	}
	return [...]int{refers, int(phase), turns, depth}
}

// keepFirstHarm gives the path its first harm as a finding, and the first that is excused as a note.
func (a *auditor) keepFirstHarm() {
	t := &a.trial
	slices.SortStableFunc(t.harms, func(x, y harm) int { return slices.Compare(x.order[:], y.order[:]) })
	hasFinding, hasNote := false, false
	for i := range t.harms {
		h := &t.harms[i]
		switch isNote := h.transfer.Outcome == hop.Excused; {
		case isNote && !hasNote:
			hasNote = true
		case isNote || hasFinding:
			continue
		}
		f := t.findingOf(h)
		// A loss that the user has accepted must not hide the next.
		hasFinding = hasFinding || h.transfer.Outcome != hop.Excused && a.knownOf(f) == nil
		t.path.Findings = append(t.path.Findings, f)
		if x := h.transfer; x.Outcome == hop.Harmed && x.Damage == hop.Dropped && x.Got != nil && x.Got.Phase == hop.Offer {
			t.dropSequels(t.path.Hops[h.at].Out)
		}
	}
}

// sequels are the rules that a call breaks if it goes on with data after its offer has lost it.
var sequels = []model.RuleName{"user-not-requested", "s1-not-requested", "s1-discard-status", "s1-discard-cause"}

// dropSequels takes back the faults that follow from the loss of the data in the offer of a leg.
func (t *trial) dropSequels(leg int) {
	t.path.Findings = slices.DeleteFunc(t.path.Findings, func(f *Finding) bool {
		at := f.Leg
		for at > leg {
			at = t.members[at].parent
		}
		return at == leg && slices.Contains(sequels, f.Rule.Name)
	})
}

func (t *trial) findingOf(h *harm) *Finding {
	if h.finding != nil {
		return h.finding
	}
	x, at := h.transfer, &t.path.Hops[h.at]
	p := cmp.Or(t.path.Legs[at.Out].Profile, t.path.Legs[at.In].Profile, profile.Q957)
	f := &Finding{Fault: model.Fault{Violation: h.hop.Violation(x, p), Missing: x.Got == nil}, Hop: at.Box, Damage: x.Damage, Deed: x.Deed(), Excuse: x.Why}
	f.Mark = cmp.Or(x.Got, x.Sent).Mark
	return t.place(f, t.legOf(at.Out, x))
}

// boxOf names the box that made out.
func boxOf(parent, out *member) string {
	parent, out = sideBySide(parent, out)
	end := hop.Called
	if out.referral != nil {
		end = out.referral.From.Other()
	}
	x, y := parent.record, out.record
	in, on := addressesOf(x, end), addressesOf(y, hop.Caller)
	isAddressed := in[0] != "" && on[0] != ""
	switch {
	case isAddressed && in == on && in[1] == "":
		return in[0]
	case isAddressed:
		all := []string{in[0], in[1], on[0], on[1]}
		slices.Sort(all)
		return strings.TrimPrefix(strings.Join(slices.Compact(all), ", "), ", ")
	}
	from, to := parent.linkName(end), out.linkName(hop.Caller)
	if isWriter := out.joined.Writers[hop.Caller] != 0 && parent.source == out.source; !isWriter {
		from, to = cmp.Or(in[0], from), cmp.Or(on[0], to)
	}
	if from == to && parent.source != out.source {
		from, to = report.Printable(parent.source.Name), report.Printable(out.source.Name)
	}
	return from + " to " + to
}

// sideBySide returns the copies of two legs in the first trace that has both, if any has. A box then has
// one name whichever copies are judged, though a NAT or its own log gives it another.
func sideBySide(parent, out *member) (*member, *member) {
	if parent.joined == nil || len(parent.joined.Copies)+len(out.joined.Copies) == 0 {
		return parent, out
	}
	parents, outs, isFound := parent.copies(), out.copies(), false
	for _, p := range parents {
		for _, o := range outs {
			if p.source == o.source && (!isFound || o.source.index < out.source.index) {
				parent, out, isFound = p, o, true
			}
		}
	}
	return parent, out
}

// copies returns m as each trace has it.
func (m *member) copies() (all []*member) {
	for _, l := range append([]*join.Leg{m.joined}, m.joined.Copies...) {
		copied := *m
		if l.Owner != join.Owner(m.call) { // The record of that is in use, and must not be made anew.
			copied = memberOf(l.Owner)
		}
		copied.joined, copied.referral = l, m.referral
		all = append(all, &copied)
	}
	return all
}

// addressesOf returns the one or two names of an end. It has its port only if the other end has the same host.
func addressesOf(l *hop.Leg, end hop.Party) [2]string {
	switch host := l.Hosts[end]; {
	case host == "" || host == l.Hosts[end.Other()]:
		return [2]string{l.Ends[end]}
	case l.Protocol == hop.ISUP:
		return [2]string{host, l.Ends[end]}
	default:
		return [2]string{host}
	}
}

// linkName names the link at whose given end a box is. It is the same for all mobiles, each of which has a link of its own.
func (m *member) linkName(box hop.Party) string {
	switch peer := m.record.Hosts[box.Other()]; {
	case m.record.Protocol == hop.GSM && m.call.link.Interface == "":
		return "GSM"
	case m.record.Protocol == hop.SIP && peer != "":
		return "SIP " + peer
	}
	return m.record.Link
}
