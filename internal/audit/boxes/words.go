package boxes

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/report"
)

// A Summary says what a box did. Scripts rely on its JSON: add fields, and change none.
type Summary struct {
	Hop   string `json:"hop"`
	Calls int    `json:"calls"`
	// Checked counts the messages that came to it with data, and Intact and Excused are among them. Unchecked are not.
	Checked   int    `json:"checked"`
	Intact    int    `json:"intact"`
	Excused   int    `json:"excused"`
	Unchecked int    `json:"unchecked"`
	Harms     []Harm `json:"harms"`
	// Rest is a clause on what it did besides the harms, or "".
	Rest string `json:"-"`
}

// A Harm is one kind of damage to the messages of one phase.
type Harm struct {
	Phase  string `json:"phase"`
	Deed   string `json:"deed"`
	Harmed int    `json:"harmed"`
	Of     int    `json:"of"`
	// Text is a clause that follows the name of the box.
	Text string `json:"text"`
}

var phaseNames = [...]struct{ name, noun string }{
	hop.NoPhase: {"other", "other message"}, hop.Offer: {"offer", "offer"}, hop.Ringing: {"ringing", "ringing message"},
	hop.Progress: {"progress", "progress message"}, hop.Answer: {"answer", "answer"},
	hop.Clearing: {"clearing", "clearing message"}, hop.Referral: {"referral", "referral"},
}

// Summary returns the sums, the commonest harm first.
func (b *Box) Summary() Summary {
	s := Summary{Hop: b.Name, Calls: b.Hops, Harms: []Harm{}}
	var intact, rest []string
	for i := range b.phases {
		ph, names := &b.phases[i], phaseNames[i]
		s.Checked, s.Intact = s.Checked+ph.checked, s.Intact+ph.intact.size
		s.Excused, s.Unchecked = s.Excused+ph.excused, s.Unchecked+ph.unchecked
		if ph.intact.size > 0 {
			intact = append(intact, report.Amount(ph.intact.size, names.noun))
		}
		for _, h := range ph.harms {
			s.Harms = append(s.Harms, Harm{names.name, h.deed, h.count, ph.checked, h.text(ph, names.noun)})
		}
	}
	slices.SortStableFunc(s.Harms, func(x, y Harm) int { return cmp.Compare(y.Harmed, x.Harmed) })
	if len(intact) > 0 {
		rest = append(rest, "passed on the data of "+report.List(intact)+" unchanged")
	}
	if s.Excused > 0 {
		rest = append(rest, "lost or changed the data of "+report.Amount(s.Excused, "message")+" as a standard allows")
	}
	if s.Unchecked > 0 {
		rest = append(rest, "got "+report.Amount(s.Unchecked, "message")+" with data that could not be followed")
	}
	if len(rest)+len(s.Harms) == 0 {
		rest = append(rest, "got no user data in "+report.Amount(b.Hops, "call"))
	}
	s.Rest = strings.Join(rest, "; ")
	return s
}

func (h *harm) text(ph *phase, noun string) string {
	if h.size < h.count {
		return h.deed + " in " + report.Amount(h.count, noun)
	}
	preposition := "in"
	if strings.HasSuffix(h.deed, "the data") {
		preposition = "of"
	}
	text := fmt.Sprintf("%s %s %s of %s", h.deed, preposition, report.Number(h.count), report.Amount(ph.checked, noun))
	traits := traitsOf(&h.sample, &ph.intact)
	if len(traits) == 0 {
		return text
	}
	all := "all " + report.Number(h.count)
	if h.count == 2 {
		all = "both"
	}
	if text += "; " + all + " " + traits[0].words; len(traits) > 1 {
		text += " and " + traits[1].words
	}
	if shared := traits[0].shared; shared > 0 {
		return fmt.Sprintf("%s, like %s of the %s that it passed on", text, report.Number(shared), report.Number(ph.intact.size))
	}
	return text + ", unlike any that it passed on"
}
