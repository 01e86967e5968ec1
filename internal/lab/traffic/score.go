package traffic

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/audit"
	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// Networks are those on which audit is measured.
var Networks = []Network{
	{Name: "four SIP boxes", Links: []hop.Protocol{hop.SIP, hop.SIP, hop.SIP, hop.SIP, hop.SIP}},
	{Name: "four mixed boxes", Links: []hop.Protocol{hop.ISUP, hop.SIP, hop.SIP, hop.Q931, hop.Q931}},
	{Name: "four mixed boxes, no callers", Links: []hop.Protocol{hop.Q931, hop.ISUP, hop.ISUP, hop.SIP, hop.SIP}, Anonymous: true},
	{Name: "three SIP boxes with detours", Links: []hop.Protocol{hop.SIP, hop.SIP, hop.SIP, hop.SIP}, Detours: true},
	{Name: "three mixed boxes with detours", Links: []hop.Protocol{hop.Q931, hop.ISUP, hop.SIP, hop.SIP}, Detours: true},
	{Name: "two captures with detours", Links: []hop.Protocol{hop.SIP, hop.SIP, hop.SIP, hop.SIP}, Detours: true, Split: 2, Ahead: 5 * time.Second},
	{Name: "three SIP boxes, packets lost", Links: []hop.Protocol{hop.SIP, hop.SIP, hop.SIP, hop.SIP}, Lossy: true},
	{Name: "two slow boxes", Links: []hop.Protocol{hop.SIP, hop.SIP, hop.ISUP}, Slow: true, Undecidable: 2},
	{Name: "a slow box that drops all, no callers", Links: []hop.Protocol{hop.ISUP, hop.SIP}, Slow: true, DropsAll: true, Anonymous: true, Undecidable: 10},
	{Name: "a load generator", Links: []hop.Protocol{hop.Q931, hop.SIP, hop.SIP}, Scripted: true},
	{Name: "two captures an hour apart", Links: []hop.Protocol{hop.ISUP, hop.SIP, hop.SIP, hop.Q931}, Split: 2, Ahead: time.Hour + 1700*time.Millisecond},
	{Name: "two captures that overlap", Links: []hop.Protocol{hop.Q931, hop.SIP, hop.SIP}, Split: 1, Ahead: -42 * time.Second, Overlap: true, Anonymous: true},
	{Name: "a log, no callers", Links: []hop.Protocol{hop.Q931, hop.Q931}, Stamp: "Jan _2 15:04:05.000: ", Anonymous: true},
	{Name: "a log in seconds", Links: []hop.Protocol{hop.Q931, hop.Q931}, Stamp: "Jan _2 15:04:05: "},
	{Name: "a log in seconds, no callers", Links: []hop.Protocol{hop.Q931, hop.Q931}, Stamp: "Jan _2 15:04:05: ", Anonymous: true, Undecidable: 2},
	{Name: "a log without times", Links: []hop.Protocol{hop.Q931, hop.Q931}, Stamp: NoStamp},
	{Name: "a log without times or callers", Links: []hop.Protocol{hop.Q931, hop.Q931}, Stamp: NoStamp, Anonymous: true, Undecidable: 2},
}

// A Score holds an audit against the truth.
type Score struct {
	// Harmed counts the calls that were, and Found those with a finding at the right box.
	Harmed, Found int
	// Twins counts the findings that name the harmed call, but show the leg of another which left the box just as it did.
	Twins int
	// Split counts the calls whose legs were not all joined, and Skips the hops that leave out a leg.
	Split, Skips int
	// Wrong has every other finding, and Missed what audit made of each other harmed call.
	Wrong, Missed []string
}

// Traces returns the traces of so many calls through n.
func Traces(n Network, seed uint64, calls int) []audit.Input {
	return inputsOf(generate(n, seed, calls).files())
}

func inputsOf(files []*file) (inputs []audit.Input) {
	for i, f := range files {
		inputs = append(inputs, audit.Input{Name: fmt.Sprint("trace", i+1), Open: func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(f.contents)), nil }})
	}
	return inputs
}

// Measure audits so many calls through n.
func Measure(ctx context.Context, n Network, seed uint64, calls int) (Score, error) {
	return generate(n, seed, calls).measure(ctx)
}

func (g *generator) measure(ctx context.Context) (Score, error) {
	files := g.files()
	o := audit.Options{Tolerance: audit.DefaultTolerance}
	o.Trace.NoTshark = true
	var s Score
	paths, firstPath, isSplit := map[int]string{}, map[int]int{}, map[int]bool{}
	eventOf := func(l audit.PathLeg) *event { return files[l.Trace].events[audit.FrameOf(l.Messages[0].Mark)-1] }
	harmedOffers, twins := map[[2]int]*event{}, map[*event]*event{}
	for _, e := range g.events {
		if e.harmedBy != 0 && e.phase == hop.Offer {
			harmedOffers[[2]int{e.call, e.link}] = e
		}
	}
	o.Path = func(p *audit.Path) error {
		for _, h := range p.Hops {
			if eventOf(p.Legs[h.Out]).link > eventOf(p.Legs[h.In]).link+1 {
				s.Skips++
			}
			if in, out := eventOf(p.Legs[h.In]), eventOf(p.Legs[h.Out]); in.call != out.call {
				twins[out] = harmedOffers[[2]int{in.call, out.link}]
			}
		}
		for _, l := range p.Legs {
			e := eventOf(l)
			if firstPath[e.call] = cmp.Or(firstPath[e.call], p.Serial); firstPath[e.call] != p.Serial {
				isSplit[e.call] = true
			}
			paths[e.call] += fmt.Sprintf(" link %d of %d legs (%s);", e.link, len(p.Legs), p.Doubt.Reason())
		}
		return nil
	}
	r, err := audit.Run(ctx, inputsOf(files), o)
	found := map[int]bool{}
	for _, f := range r.Findings {
		e := files[f.Trace].events[f.Frame-1]
		if own := twins[e]; own != nil && bytes.Equal(own.data, e.data) {
			e = own
			s.Twins++
		}
		if e.harmedBy != 0 && !found[e.call] && g.names(f.Hop, e.harmedBy) {
			found[e.call] = true
		} else {
			s.Wrong = append(s.Wrong, fmt.Sprintf("call %d on link %d: %s at %q, %s", e.call, e.link, f.Rule.Name, f.Hop, f.Came))
		}
	}
	s.Found, s.Split = len(found), len(isSplit)
	for _, e := range g.events {
		if e.harmedBy != 0 && !found[e.call] {
			found[e.call] = true // A challenge has the harm repeated.
			s.Missed = append(s.Missed, fmt.Sprintf("call %d at %v, phase %d at box %d, %q:%s", e.call, e.at, e.phase, e.harmedBy, e.data, paths[e.call]))
		}
	}
	s.Harmed = s.Found + len(s.Missed)
	return s, err
}

// names reports whether a hop is the k-th box, as far as its links have addresses.
func (g *generator) names(box string, k int) bool {
	isNamed := func(link int, end hop.Party) bool {
		return g.Links[link] == hop.Q931 || strings.Contains(box, g.address(link, end).String())
	}
	return box != "" && isNamed(k-1, hop.Called) && isNamed(k, hop.Caller)
}
