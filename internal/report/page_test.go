package report_test

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/internal/report/html"
	"github.com/uusfuzz/uusfuzz/internal/report/junit"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// markup would make an element, a request and a script, were it not kept as text.
const markup = `'"></pre></title>]]><img src=/fetched><script>top.ran=1</script>` + "\x1b\x00\u202e\xff"

// hostileRun has markup wherever a target, a scenario or a file can put text.
func hostileRun() *report.Run {
	const data = "<img src=/fetched>"
	rules, exercised := model.Rules(profile.Q957), map[model.RuleName]int{}
	for i, r := range rules {
		exercised[r.Name] = max(10-i, 0)
	}
	finding := func(rule int, also ...model.Rule) *props.Finding {
		setup := frame(codec.A, 0, fmt.Sprintf("080200010504038090a37e%02x04%x", 1+len(data), data))
		return &props.Finding{
			Fault: scenario.Fault{
				Violation: model.Violation{Rule: rules[rule], Symptom: "exited", Allowed: "allowed " + markup, Came: "came " + markup},
				Failure:   &target.Failure{Log: "stderr " + markup + "\r\n" + strings.Repeat("long", 100)},
			},
			Scenario: &scenario.Scenario{Profile: profile.Q957, Steps: []scenario.Step{
				{Message: scenario.Message{Type: codec.MsgSetup, UserUser: "\x04" + data, HasUserUser: true}},
			}},
			Turns: []scenario.Turn{{In: setup}},
			Also:  also,
		}
	}
	saved := report.Saved{File: markup + ".uus", Replay: "replay " + markup}
	return &report.Run{
		Report: &props.Report{
			Findings: []*props.Finding{finding(0, rules[1]), finding(0)}, Exercised: exercised,
			Known: []props.KnownResult{
				{KnownFault: &props.KnownFault{Reason: "reason " + markup}, Status: props.KnownPresent, Finding: finding(2)},
				{KnownFault: &props.KnownFault{Reason: "gone " + markup}, Status: props.KnownGone},
			},
		},
		Target: target.Description{Name: "name " + markup}, Options: props.Options{Profile: profile.Q957},
		Err: errors.New("error " + markup), Saved: []report.Saved{saved, saved},
	}
}

// probe shows the report in a frame as narrow as a phone, and posts what it finds there.
const probe = `<iframe src="/report" width="360" height="600"></iframe><script>
onload = () => {
	const page = frames[0].document, all = selector => [...page.querySelectorAll(selector)];
	const fields = page.querySelector('.decode'), shownBefore = fields.checkVisibility();
	all('summary').forEach(summary => summary.click());
	const post = new XMLHttpRequest();
	post.open('POST', '/seen', false);
	post.send(JSON.stringify({
		Text: page.body.innerText,
		Ran: 'ran' in window,
		Opens: !shownBefore && fields.checkVisibility(),
		Fits: page.documentElement.scrollWidth <= 360,
		Foreign: all('img, script, link, [src]').length,
		DeadLinks: all('a').map(a => a.getAttribute('href')).filter(to => !to.startsWith('data:') && !page.getElementById(to.slice(1))).length,
		Marked: all('.bad').length,
		Headings: all('h2, main > h3').map(h => h.innerText),
	}));
}</script>`

// browse has Chromium run a probe, which fetches the page from /report and posts to /seen.
func browse[T any](t *testing.T, probe string, page []byte) (got T) {
	t.Helper()
	chromium := program(t, "chromium")
	var mu sync.Mutex
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		w.Header().Set("Content-Type", "text/html")
		var err error
		switch r.URL.Path {
		case "/":
			_, err = io.WriteString(w, probe)
		case "/report":
			_, err = w.Write(page)
		case "/seen":
			err = json.NewDecoder(r.Body).Decode(&got)
		case "/favicon.ico":
		default:
			err = errors.New("the page fetched it")
		}
		if err != nil {
			t.Errorf("%s: %v", r.URL, err)
		}
	}))
	args := strings.Fields(`--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
		--disable-component-update --disable-sync --dump-dom`)
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // It refuses to start as root otherwise.
	}
	out, err := exec.CommandContext(t.Context(), chromium, append(args, "--user-data-dir="+t.TempDir(), server.URL)...).CombinedOutput()
	if server.Close(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return got
}

func TestThePageInChromium(t *testing.T) {
	page, err := html.Kind.Render(hostileRun().Page())
	if err != nil {
		t.Fatal(err)
	}
	// The policy is a second line of defence, which would hide a failure of the first.
	unguarded := regexp.MustCompile(`<meta http-equiv="Content-Security-Policy" content="default-src 'none'.*`).ReplaceAll(page, nil)
	if len(unguarded) == len(page) {
		t.Error("the page has no policy")
	}
	type seen struct {
		Text                       string
		Ran, Opens, Fits           bool
		Foreign, DeadLinks, Marked int
		Headings                   []string
	}
	got := browse[seen](t, probe, unguarded)

	texts := []string{`"<img src=/fetched>"`, "7e 13 04 3c 69 6d 67", "A to network: SETUP"}
	for source := range strings.FieldsSeq("name allowed came stderr replay reason gone error") {
		texts = append(texts, source+" "+report.Printable(markup))
	}
	for _, text := range texts {
		if !strings.Contains(got.Text, text) {
			t.Errorf("no %q in:\n%s", text, got.Text)
		}
	}
	unreached := fmt.Sprint("Never reached ", len(model.Rules(profile.Q957))-10)
	want := seen{Text: got.Text, Opens: true, Fits: true, Marked: 3, Headings: []string{"Findings", "Known faults", "Rules", "Broken 3", "Exercised and kept 7", unreached}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestJUnit(t *testing.T) {
	text, err := junit.Kind.Render(hostileRun().Page())
	if err != nil {
		t.Fatal(err)
	}
	var got struct {
		Suite struct {
			Tests    int `xml:"tests,attr"`
			Failures int `xml:"failures,attr"`
			Errors   int `xml:"errors,attr"`
			Skipped  int `xml:"skipped,attr"`
			Cases    []struct {
				Name     string `xml:"name,attr"`
				Outcomes []struct {
					XMLName xml.Name
					Text    string `xml:",chardata"`
				} `xml:",any"`
			} `xml:"testcase"`
		} `xml:"testsuite"`
	}
	if err := xml.Unmarshal(text, &got); err != nil || bytes.ContainsAny(text, "\x00\x1b") {
		t.Fatalf("%v in:\n%s", err, text)
	}
	s, outcomes, names := got.Suite, map[string]int{}, map[string]bool{}
	for _, c := range s.Cases {
		names[c.Name] = true
		for _, o := range c.Outcomes {
			if outcomes[o.XMLName.Local]++; o.XMLName.Local == "failure" && !strings.Contains(o.Text, "replay "+report.Printable(markup)) {
				t.Errorf("no replay command in:\n%s", o.Text)
			}
		}
	}
	rules := len(model.Rules(profile.Q957))
	want := map[string]int{"failure": 2, "error": 1, "skipped": 2 + rules - 10}
	if diff := cmp.Diff(want, outcomes); diff != "" || len(names) != rules+2 ||
		s.Tests != len(names) || s.Failures != 2 || s.Errors != 1 || s.Skipped != want["skipped"] {
		t.Errorf("(-want +got):\n%s\n%s", diff, text)
	}
}
