package audit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/report"
)

// Delivery says how far user data was put to the test. Scripts rely on its JSON: add fields, and change none.
type Delivery struct {
	// WithData counts the calls that have user data or may have, and Checked those in which it was followed from leg to leg.
	WithData int `json:"with_data"`
	Checked  int `json:"checked"`
	// Unchecked has the others, the commonest reason first.
	Unchecked []Gap `json:"unchecked"`
	// Encrypted counts the frames that may hold SIP, and that nothing can read.
	Encrypted int `json:"encrypted"`
	// lacksSIP says that some of those are surely SIP.
	lacksSIP bool
	// incomplete counts the messages of SIP and ISUP that the traces have only in part.
	incomplete int
}

// A Gap is some calls whose delivery was not checked. Its Reason completes "the calls were".
type Gap struct {
	Calls  int    `json:"calls"`
	Reason string `json:"reason"`
	Remedy string `json:"remedy"`
}

var inPart = Gap{1, "seen only in part", "capture whole messages in both directions, until the calls have ended"}

// mayHideLoss reports whether data went unchecked in a way that no other data of the call makes up for.
func mayHideLoss(t *hop.Transfer) bool {
	if t.Outcome != hop.Unchecked || t.Got == nil || t.Sent == nil {
		return false
	}
	return t.Got.Doubtful && !t.Sent.Doubtful || t.Phase == hop.Offer && t.Sent.Doubtful
}

// mayHideData reports whether the trace lacks a part of an offer of SIP or ISUP, and has no data in the rest.
func (p *Path) mayHideData() bool {
	return slices.ContainsFunc(p.Legs, func(l PathLeg) bool {
		offer := l.Offer()
		return l.ISDN == nil && offer != nil && offer.Doubtful && len(offer.Data) == 0
	})
}

// gap says why the delivery of a call's data was not checked, or is zero.
func (p *Path) gap() Gap {
	has := func(outcomes ...hop.Outcome) bool {
		return p.hasTransfer(func(t *hop.Transfer) bool { return slices.Contains(outcomes, t.Outcome) })
	}
	// The model follows USER INFORMATION, which is no transfer of a hop.
	isAllISDN := !slices.ContainsFunc(p.Legs, func(l PathLeg) bool { return l.ISDN == nil })
	isBlamed := slices.ContainsFunc(p.Findings, func(f *Finding) bool { return f.Damage != 0 && !f.isNote() && f.known == nil })
	switch {
	case isBlamed:
	case p.Doubt != NoDoubt:
		return Gap{1, p.Doubt.Reason(), p.Doubt.Remedy()}
	case has(hop.Harmed):
	case p.mayHideData() || p.hasTransfer(mayHideLoss):
		return inPart
	case p.hasTransfer(func(t *hop.Transfer) bool { return t.Why == hop.Forked }):
		return Gap{1, "offered to several, whose replies could not be told apart", "capture a call that the box offers to one"}
	case has(hop.Carried, hop.Excused):
	case has(hop.Unchecked):
		return inPart
	case !isAllISDN:
		return Gap{1, "without data in any message that a box must pass on", "capture calls with data in their set-up or clearing"}
	}
	return Gap{}
}

func (d *Delivery) add(p *Path) {
	if !p.hasData() && !p.mayHideData() {
		return
	}
	d.WithData++
	gap := p.gap()
	if gap.Calls == 0 {
		d.Checked++
	} else if i := slices.IndexFunc(d.Unchecked, func(g Gap) bool { return g.Reason == gap.Reason }); i >= 0 {
		d.Unchecked[i].Calls++
	} else {
		d.Unchecked = append(d.Unchecked, gap)
	}
}

func (d *Delivery) finish(traces []Trace) {
	d.Unchecked = append([]Gap{}, d.Unchecked...)
	slices.SortStableFunc(d.Unchecked, func(x, y Gap) int { return cmp.Compare(y.Calls, x.Calls) })
	for i := range traces {
		for _, c := range traces[i].Encrypted() {
			d.Encrypted, d.lacksSIP = d.Encrypted+c.Count, d.lacksSIP || c.IsSecureSIP()
		}
	}
}

// Doubt returns a few words and a sentence, if so much went unchecked that the lack of findings proves little.
func (d *Delivery) Doubt() (doubt report.Fact) {
	var reasons, remedies []string
	for _, g := range d.Unchecked {
		reasons, remedies = append(reasons, were(g.Calls, "call", g.Reason)), append(remedies, g.Remedy)
	}
	switch {
	case d.WithData == 0 && d.incomplete > 0:
		doubt = report.Fact{Label: "Delivery not checked", Value: "Delivery was not checked"}
		reasons, remedies = []string{"no user data was seen", were(d.incomplete, "message", inPart.Reason)}, []string{inPart.Remedy}
	case d.WithData == 0:
		doubt = report.Fact{Label: "Delivery not checked", Value: "Delivery was not checked"}
		reasons, remedies = []string{"no call had user data"}, []string{"capture a call that has some, from the link on which it is first sent"}
	case d.Checked == 0:
		doubt = report.Fact{Label: "Delivery not checked", Value: "Delivery was not checked"}
	case report.AreMany(d.WithData-d.Checked, d.WithData):
		doubt = report.Fact{Label: "Delivery partly checked", Value: "Delivery was not checked in " + d.share(d.WithData-d.Checked)}
	case d.lacksSIP:
		doubt, reasons, remedies = report.Fact{Label: "Delivery partly checked", Value: "Delivery was not checked everywhere"}, nil, nil
	default:
		return doubt
	}
	if d.Encrypted > 0 {
		reasons = append(reasons, were(d.Encrypted, "frame", "encrypted"))
		remedies = append(remedies, "for encrypted SIP, give the box's own SIP log or a capture of its HEP")
	}
	doubt.Value += fmt.Sprintf(": %s. To check it, %s.", report.List(reasons), strings.Join(remedies, "; "))
	return doubt
}

func (d *Delivery) share(n int) string {
	return fmt.Sprintf("%d of the %s with user data", n, report.Count(d.WithData, "call"))
}

// sentence says what went unchecked, or is "" if nothing did.
func (d *Delivery) sentence() string {
	if doubt := d.Doubt(); doubt.Value != "" || d.Checked == d.WithData {
		return doubt.Value
	}
	return "Delivery was checked in " + d.share(d.Checked) + "."
}
