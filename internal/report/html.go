package report

import (
	"bytes"
	"cmp"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/report/describe"
)

//go:embed page.html page.css
var pageFiles embed.FS

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page.html").Funcs(template.FuncMap{
		"lines":     printableLines,
		"join":      func(lines []string) string { return strings.Join(lines, "\n") },
		"ruleNames": ruleNames,
		"download": func(f File) template.URL {
			return template.URL("data:application/octet-stream;base64," + base64.StdEncoding.EncodeToString(f.Contents))
		},
	}).ParseFS(pageFiles, "page.html", "page.css"))
})

// printableLines is [Printable] for text that may have several lines. What the template
// escapes cannot run, but a control character could still hide or reorder text.
func printableLines(text string) string {
	lines := strings.Split(strings.TrimSuffix(text, "\n"), "\n")
	for i := range lines {
		lines[i] = Printable(lines[i])
	}
	return strings.Join(lines, "\n")
}

// What the template draws.
type (
	pageView struct {
		*Page
		Verdict                 string
		Fresh, Accepted         []entryView
		Broken, Kept, Unreached []ruleResult
	}
	entryView struct {
		Entry
		ID, Number string
		Parties    [3]string
		// Lanes says which interfaces have a message: "a", "b" or "ab".
		Lanes string
		Rungs []rungView
	}
	rungView struct {
		Event
		Margin, Text, Route, Fields, Hex string
		Rightwards, AtB                  bool
	}
)

// HTML returns the page as one file, which has no script and fetches nothing.
func (p *Page) HTML() ([]byte, error) {
	v := pageView{Page: p, Verdict: countFindings(len(p.Findings), len(p.Known) > 0)}
	v.Broken, v.Kept, v.Unreached = p.rules()
	for i, e := range p.Findings {
		v.Fresh = append(v.Fresh, viewOf(e, fmt.Sprint("finding-", i+1), fmt.Sprint(i+1)))
	}
	for i, e := range p.Known {
		v.Accepted = append(v.Accepted, viewOf(e, fmt.Sprint("known-", i+1), fmt.Sprint("K", i+1)))
	}
	var b bytes.Buffer
	err := pageTemplate().Execute(&b, v)
	return b.Bytes(), err
}

func viewOf(e Entry, id, number string) entryView {
	d := e.Diagram
	v := entryView{Entry: e, ID: id, Number: number, Parties: d.parties(), Lanes: "ab"}
	if on := func(i codec.Interface) bool {
		return slices.ContainsFunc(d.Events, func(e Event) bool { return e.Note == "" && e.Interface == i })
	}; v.Parties[2] == "" && !on(codec.B) {
		v.Lanes = "a"
	} else if v.Parties[0] == "" && !on(codec.A) {
		v.Lanes = "b"
	}
	shown := time.Duration(-1)
	for _, r := range d.rungs() {
		view := rungView{Event: r.Event, Text: r.text, Rightwards: r.rightwards, AtB: r.Interface == codec.B}
		if r.Time != shown {
			view.Margin, shown = fmt.Sprintf("%g s", r.Time.Round(time.Millisecond).Seconds()), r.Time
		}
		if view.Margin = cmp.Or(r.Label, view.Margin); r.Primitive != nil {
			view.Fields, view.Route = r.Primitive.String(), d.route(r.Event)
		} else if r.Note == "" {
			var fields strings.Builder
			_ = describe.Message(&fields, d.Profile, r.Octets, r.From) // Damage is marked in the text.
			view.Fields, view.Hex, view.Route = fields.String(), fmt.Sprintf("% x", r.Octets), d.route(r.Event)
		}
		v.Rungs = append(v.Rungs, view)
	}
	return v
}

// route says who sent a message to whom.
func (d Diagram) route(e Event) string {
	names := d.parties()
	from, to := names[2*e.Interface], names[1]
	if e.Terminal != 0 {
		from = e.Place()
	}
	if e.From == d.Middle {
		from, to = to, from
	}
	return from + " to " + to
}
