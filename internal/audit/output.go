package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/audit/boxes"
	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// excuses says what would make a note legal, and how to rule that out.
var excuses = map[profile.Key]string{
	profile.KeyPrivate:       "the user is a private ISDN; if not, give --set private=none",
	profile.KeyBurst:         "the network has another allowance; if not, give --set burst=16",
	profile.KeyPeriod:        "the network has another period T; if not, give --set period=10s",
	profile.KeyT1:            "the network has another T1; if not, give --set t1=10s",
	profile.KeyTerminals:     "several terminals answered; if not, give --set terminals=none",
	profile.KeyScreening:     "the called mobile's SS screening indicator is zero; if not, give --set screening=1",
	profile.KeyForwardedData: "the provider forwards data only for subscribers; if not, give --set forwarded-data=allowed",
	model.UnlessServices:     "the network lacks the service; if not, give --services implicit,1,2,3",
	unlessSides:              "the caller is the network; if not, give --network called",
}

// entryOf returns a finding that has a ladder.
func (r *Report) entryOf(f *Finding) report.Entry {
	return report.Entry{
		Violation: f.Violation, Severity: finding.SeverityOf(&f.Violation), Place: r.Place(f), Box: boxCalled(f.Hop), Call: r.callOf(f), Ladder: *f.Ladder,
	}
}

// entries returns the first finding of each kind, with a line for so many more. A kind of only a few has each in full.
func (r *Report) entries(few, named int) (entries []report.Entry) {
	kinds := map[kind][]*Finding{}
	for _, f := range r.Findings {
		kinds[f.kind()] = append(kinds[f.kind()], f)
	}
	for _, f := range r.Findings {
		like := kinds[f.kind()]
		if f.Ladder == nil || like == nil {
			continue
		}
		e := r.entryOf(f)
		if len(like) > few {
			others := slices.DeleteFunc(like, func(other *Finding) bool { return other == f })
			for _, other := range others[:min(len(others), named)] {
				e.Again = append(e.Again, phrase(", ", r.callOf(other), r.Place(other)))
			}
			if more := len(others) - named; more > 0 {
				e.Again = append(e.Again, fmt.Sprintf("and %d more, which --all lists, as does the table of --html", more))
			}
			delete(kinds, f.kind())
		}
		entries = append(entries, e)
	}
	return entries
}

// mostAgain is how many further calls a finding names, unless all are asked for.
const mostAgain = 10

// notes returns the text of each note.
func (r *Report) notes() (texts []string) {
	for _, f := range r.Notes {
		place := r.Place(f)
		if call := r.callOf(f); call != "" {
			place += " (" + call + ")"
		}
		if f.Count > 1 {
			place += fmt.Sprintf(" and %d more", f.Count-1)
		}
		if f.Excuse != "" {
			texts = append(texts, fmt.Sprintf("At %s, %s. That is allowed: %s.", place, f.gist(), f.Excuse))
		} else {
			texts = append(texts, fmt.Sprintf("At %s, the %s may have broken %s It is legal if %s.", place, f.Side, report.Sentences(&f.Violation), excuses[f.Unless]))
		}
	}
	return texts
}

// summaries returns what each box did, those that did harm first.
func (r *Report) summaries() []boxes.Summary {
	list := []boxes.Summary{}
	for _, b := range r.Boxes.Boxes {
		list = append(list, b.Summary())
	}
	slices.SortStableFunc(list, func(x, y boxes.Summary) int { return count(len(y.Harms) > 0) - count(len(x.Harms) > 0) })
	return list
}

// boxesText sums up each box. Where one did several kinds of harm, each has a line.
func (r *Report) boxesText(all bool) (text string) {
	const mostBoxes = 12
	summaries := r.summaries()
	for i, s := range summaries {
		if i >= mostBoxes && len(s.Harms) == 0 && !all {
			text += report.Bullet(fmt.Sprintf("%d more harmed no data; --all lists them.", len(summaries)-i))
			break
		}
		var sentences []string
		subject := strings.Replace(boxCalled(s.Hop), "the box", "The box", 1)
		for _, h := range s.Harms {
			sentences, subject = append(sentences, subject+" "+h.Text+"."), "It"
		}
		if s.Rest != "" {
			sentences = append(sentences, subject+" "+s.Rest+".")
		}
		if len(s.Harms) > 1 {
			text += report.Bullet(sentences[0], sentences[1:]...)
		} else {
			text += report.Bullet(strings.Join(sentences, " "))
		}
	}
	if text == "" {
		return ""
	}
	return "Boxes:\n" + text + "\n"
}

func (r *Report) knownLines() (lines []string) {
	for _, k := range r.Known {
		entry := fmt.Sprintf("%s (%s)", phrase(", ", phrase(" at ", string(k.Rule), k.Hop), string(k.Harm)), k.Reason)
		switch {
		case k.Count > 0:
			lines = append(lines, fmt.Sprintf("%s accepted %s.", entry, report.Count(k.Count, "finding")))
		case k.Scenario != nil || k.Flaky:
			lines = append(lines, entry+" accepts nothing in a trace, as it has a repro or is flaky.")
		default:
			lines = append(lines, entry+" was not seen.")
		}
	}
	return lines
}

// Text returns the report for a terminal.
func (r *Report) Text() string { return r.text(false) }

// FullText is [Report.Text] with a line for each finding and box.
func (r *Report) FullText() string { return r.text(true) }

func (r *Report) text(all bool) string {
	var b strings.Builder
	named := mostAgain
	if all {
		named = len(r.Findings)
	}
	b.WriteString(report.Findings(r.entries(1, named)))
	section := func(title string, lines []string) {
		if len(lines) > 0 {
			b.WriteString(title + "\n")
			for _, line := range lines {
				b.WriteString(report.Bullet(line))
			}
			b.WriteString("\n")
		}
	}
	b.WriteString(r.boxesText(all))
	b.WriteString(r.Selection.text())
	section("Notes, which are not findings:", r.notes())
	section("Known faults:", r.knownLines())
	section("Read:", r.read())
	section("Assumed:", r.Assumed)
	for _, remark := range r.remarks() {
		b.WriteString(report.Paragraph(remark))
	}
	return b.String() + report.Printable(r.lastLine()) + "\n"
}

func (r *Report) read() (lines []string) {
	for _, t := range r.Traces {
		if t.Format != "" {
			lines = append(lines, t.Name+": "+t.Held())
		}
	}
	return lines
}

// remarks come just before the last line.
func (r *Report) remarks() (lines []string) {
	if slices.ContainsFunc(r.Findings, func(f *Finding) bool { return f.Hop != "" }) {
		lines = append(lines, "To accept what a box is meant to do, give --known FILE --accept REASON.")
	}
	if group := r.Protocols.Group; group.Messages > 0 {
		lines = append(lines, fmt.Sprintf("Group and broadcast calls are not judged (%s, %d with user data).", report.Count(group.Messages, "message"), group.UserUser))
	}
	if r.Omitted > 0 {
		lines = append(lines, fmt.Sprintf("Only %d findings are listed.", len(r.Findings)))
	}
	if r.Boxes.IsFull {
		lines = append(lines, fmt.Sprintf("Only %d boxes are summed up.", boxes.Max))
	}
	return lines
}

// lastLine is the verdict. It is never wrapped, so that the end of a log has all of it.
func (r *Report) lastLine() string {
	if r.MatchesNothing() {
		return r.doubt().Value
	}
	calls, total := report.Count(r.Calls, "call"), r.total()
	if s := r.Selection; s != nil {
		calls = fmt.Sprintf("%s with %s, of %d in all", calls, s.Flags, s.Among)
	}
	return phrase(" ", fmt.Sprintf("%s in %s (%s, %d with user data).", report.CountFindings(len(r.Findings)+r.Omitted, len(r.Known)),
		calls, report.Count(total.Messages, "message"), total.UserUser), r.Delivery.sentence())
}

// total counts the messages of the protocols that are judged.
func (r *Report) total() Counts {
	sip, isup := r.Protocols.SIP, r.Protocols.ISUP
	return Counts{r.Messages + sip.Messages + isup.Messages, r.UserUser + sip.UserUser + isup.UserUser}
}

// doubt returns a few words and a sentence, if the lack of findings proves little.
func (r *Report) doubt() report.Fact {
	if !r.MatchesNothing() {
		return r.Delivery.Doubt()
	}
	s := r.Selection
	doubt := report.Fact{Label: "No call matches", Value: fmt.Sprintf("No verdict: no call matches %s, of %d in all.", s.Flags, s.Among)}
	if s.Untimed > 0 {
		doubt.Value += fmt.Sprintf(" For %d, the trace gives no time of that kind.", s.Untimed)
	}
	return doubt
}
