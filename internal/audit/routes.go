package audit

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/audit/boxes"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/report"
)

// routes counts the calls by the boxes that they went through, for the map of a page.
type routes struct {
	byKey map[string]*route
	calls int
}

type route struct {
	report.Route
	key string
	// harms counts the calls by their first damage at each stop.
	harms  []map[hop.Damage]int
	harmed int
}

// add counts p once: by a way on which it was harmed, or else by its longest and last.
func (rs *routes) add(p *Path) {
	if p.Continued {
		return
	}
	rank := func(hops []*Hop) []int { return []int{count(slices.ContainsFunc(hops, (*Hop).isHarmful)), len(hops)} }
	var best []*Hop
	for i := range p.Hops {
		if way := p.wayTo(i); slices.Compare(rank(way), rank(best)) >= 0 {
			best = way
		}
	}
	legs := []*PathLeg{&p.Legs[0]}
	for i, h := range best {
		if i == 0 {
			legs[0] = &p.Legs[h.In]
		}
		legs = append(legs, &p.Legs[h.Out])
	}
	rs.addWay(p, legs, best)
}

func (h *Hop) isHarmful() bool {
	return slices.ContainsFunc(h.Transfers, func(t hop.Transfer) bool { return t.Outcome == hop.Harmed })
}

// wayTo returns the hops up to the given one. A box that tried again after a referral is there once.
func (p *Path) wayTo(last int) (way []*Hop) {
	for i, at := last, p.Hops[last].Out; i >= 0; i-- {
		h := &p.Hops[i]
		if h.Out != at {
			continue
		}
		if at = h.In; len(way) > 0 && way[len(way)-1].isReferred && way[len(way)-1].Box == h.Box {
			again := *way[len(way)-1]
			again.In, again.isReferred = h.In, h.isReferred
			way[len(way)-1] = &again
		} else {
			way = append(way, h)
		}
	}
	slices.Reverse(way)
	return way
}

func (rs *routes) addWay(p *Path, legs []*PathLeg, hops []*Hop) {
	const most = 1000
	rs.calls++
	key := []string{legs[0].Protocol.String()}
	for i, h := range hops {
		key = append(key, h.Box, legs[i+1].Protocol.String())
	}
	origin := hop.Caller
	if len(hops) > 0 && hops[0].isReferred {
		origin = p.endAtBox(hops[0]).Other()
	}
	first, last := cmp.Or(boxes.EndOf(legs[0].Leg, origin), "caller"), cmp.Or(boxes.EndOf(legs[len(hops)].Leg, hop.Called), "called")
	r := rs.byKey[strings.Join(key, "\n")]
	if r == nil {
		if len(rs.byKey) == most {
			return
		}
		r = newRoute(first, key, last)
		rs.byKey[r.key] = r
	}
	r.Calls++
	if end := &r.Stops[0]; end.Name != first {
		end.Name = "several callers"
	}
	if end := &r.Stops[len(legs)]; end.Name != last {
		end.Name = "several ends"
	}
	for i, l := range legs {
		r.Stops[i+1].Link.WithData += count(slices.ContainsFunc(l.Messages, func(m hop.Message) bool {
			return len(m.Data) > 0 && (m.Phase == hop.Offer || m.Phase == hop.Referral)
		}))
	}
	for i, h := range hops {
		r.Stops[i+1].Checked += count(slices.ContainsFunc(h.Transfers, func(t hop.Transfer) bool { return t.Outcome == hop.Carried }))
		if at := slices.IndexFunc(h.Transfers, func(t hop.Transfer) bool { return t.Outcome == hop.Harmed }); at >= 0 {
			r.harms[i+1][h.Transfers[at].Damage]++
			r.harmed++
		}
	}
}

// newRoute takes a key of protocols, with a box between each two.
func newRoute(first string, key []string, last string) *route {
	r := &route{key: strings.Join(key, "\n"), harms: []map[hop.Damage]int{nil}}
	r.Stops = []report.Stop{{Name: first}}
	for pair := range slices.Chunk(append(key, last), 2) {
		r.Stops = append(r.Stops, report.Stop{Link: &report.Link{Protocol: pair[0]}, Name: pair[1], IsBox: true})
		r.harms = append(r.harms, map[hop.Damage]int{})
	}
	r.Stops[len(r.Stops)-1].IsBox = false
	return r
}

// commonest returns a few routes, those with the most harm first, and how many calls took the others.
func (rs *routes) commonest() (shown []report.Route, others int) {
	const most = 8
	all := slices.SortedFunc(maps.Values(rs.byKey), func(x, y *route) int {
		return cmp.Or(y.harmed-x.harmed, y.Calls-x.Calls, strings.Compare(x.key, y.key))
	})
	others = rs.calls
	for _, r := range all[:min(len(all), most)] {
		for i, harms := range r.harms {
			r.Stops[i].Harms = nil
			for _, damage := range slices.Sorted(maps.Keys(harms)) {
				r.Stops[i].Harms = append(r.Stops[i].Harms, damage.String()+" in "+report.Amount(harms[damage], "call"))
			}
		}
		shown, others = append(shown, r.Route), others-r.Calls
	}
	return shown, others
}
