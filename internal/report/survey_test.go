package report_test

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/internal/report/calls"
	"github.com/uusfuzz/uusfuzz/internal/report/html"
)

// surveyProbe searches the table as a user would, on a phone.
const surveyProbe = `<iframe src="/report" width="360" height="600"></iframe><script>
onload = () => {
	const page = frames[0].document, all = selector => [...page.querySelectorAll(selector)];
	const enter = (id, value) => {
		page.getElementById(id).value = value;
		page.getElementById(id).dispatchEvent(new Event('input'));
		return page.getElementById('status').innerText;
	};
	const First = all('.call > summary')[0].innerText, Rows = [all('.call').length];
	page.getElementById('more').click();
	Rows.push(all('.call').length);
	const Found = Object.fromEntries(['+1 (202) 555-0007', '09:01:', 'CASE=12;', '3d 37 3b', 'agent', 'nobody', ''].map(typed => [typed, enter('search', typed)]));
	Found.fail = enter('grade', 'fail');
	all('.call')[0].dispatchEvent(new Event('toggle'));
	all('.call details').forEach(rung => rung.open = true);
	const Folded = [all('article > details:not([open], .scenario)').length];
	frames[0].location.hash = '#finding-4';
	frames[0].dispatchEvent(new Event('hashchange'));
	Folded.push(all('article > details:not([open], .scenario)').length);
	const Jumps = all('.jump a').map(a => page.querySelector(a.hash).firstChild.data.trim());
	const post = new XMLHttpRequest();
	post.open('POST', '/seen', false);
	post.send(JSON.stringify({
		First, Rows, Found, Folded, Jumps, Text: page.body.innerText, Bad: all('.call .bad .arrow').map(a => a.innerText + ' ' + a.style.gridColumn),
		Fits: page.documentElement.scrollWidth <= 360, Foreign: all('img, [src]').length, Scripts: all('script').length,
		Headings: all('h2').map(h => h.firstChild.data.trim()),
	}));
}</script>`

func TestTheTableOfCallsInChromium(t *testing.T) {
	hostile := "</script><!--" + report.Printable(markup)
	var table calls.Table
	for n := 119; n >= 0; n-- {
		data := []calls.Data{{Hex: hex.EncodeToString(fmt.Appendf(nil, "\x04case=%d;", n)), Words: "data"}}
		c := calls.Call{
			Serial: n, Time: fmt.Sprintf("09:%02d:%02d", n/60, n%60), Calling: fmt.Sprint(2025550000 + n), Called: "42", Grade: calls.Intact, Result: "fine",
			Parties:  []string{"caller", "box", "called"},
			Messages: []calls.Message{{To: 1, Name: "SETUP", Frame: 9, IsTimed: true, Data: data}, {From: 1, To: 2, Name: "INVITE", Frame: 12, After: time.Second / 4, IsTimed: true}},
		}
		if n == 100 {
			c.Grade, c.Aliases, c.Messages[1].IsBad = calls.Faulty, []string{"agent"}, true
			c.Called, c.Result, c.Parties[1], c.Messages[0].File = "called "+hostile, "result "+hostile, "party "+hostile, "file "+hostile
		}
		table.Add(&c)
	}
	stops := []report.Stop{{Name: "end"}, {Name: "stop " + markup, Link: &report.Link{Protocol: "SIP"}, Harms: []string{"harm " + markup}}}
	page, err := html.Kind.Render(&report.Page{
		Command: "audit", Findings: slices.Repeat(hostileRun().Page().Findings[:1], 5), Assumed: []string{"assumed " + markup},
		Survey: &report.Survey{Calls: table.Data(), Routes: []report.Route{{Stops: stops}}, Boxes: []report.Box{{Name: "box " + markup}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	type seen struct {
		First, Text          string
		Rows, Folded         []int
		Found                map[string]string
		Bad, Headings, Jumps []string
		Fits                 bool
		Foreign, Scripts     int
	}
	got := browse[seen](t, surveyProbe, page)
	texts := []string{"#12", "text  .case=100;"}
	for source := range strings.FieldsSeq("called result party file") {
		texts = append(texts, source+" "+hostile)
	}
	for source := range strings.FieldsSeq("stop harm box assumed") {
		texts = append(texts, source+" "+report.Printable(markup))
	}
	for _, text := range texts {
		if !strings.Contains(got.Text, text) {
			t.Errorf("no %q in:\n%s", text, got.Text)
		}
	}
	want := seen{
		First: "09:00:00\n2025550000\n42\ndata\nfine", Text: got.Text, Rows: []int{50, 100}, Bad: []string{"INVITE 3 / 4"}, Fits: true, Scripts: 2,
		Headings: []string{"Boxes", "Findings", "Calls", "Rules", "Notes and assumptions"},
		Jumps:    got.Headings, Folded: []int{2, 1},
		Found: map[string]string{
			"+1 (202) 555-0007": "1 of 120", "09:01:": "60 of 120; the first 50 are shown", "CASE=12;": "1 of 120", "3d 37 3b": "1 of 120",
			"agent": "1 of 120", "nobody": "0 of 120", "": "120; the first 50 are shown", "fail": "1 of 120",
		},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
