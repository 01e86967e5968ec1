// Package junit writes a report as JUnit XML, as Ant wrote it and CI servers read it.
package junit

import (
	"encoding/xml"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/report"
)

// Kind is the file of --junit.
var Kind = report.Kind{Name: "JUnit", Render: render, Opening: regexp.MustCompile(`\A<\?xml [^>]*>\s*<testsuites name="uusfuzz `)}

type (
	testSuites struct {
		XMLName xml.Name `xml:"testsuites"`
		counts
		Suite testSuite `xml:"testsuite"`
	}
	counts struct {
		Name     string `xml:"name,attr"`
		Tests    int    `xml:"tests,attr"`
		Failures int    `xml:"failures,attr"`
		Errors   int    `xml:"errors,attr"`
		Time     string `xml:"time,attr"`
	}
	testSuite struct {
		counts
		Skipped    int        `xml:"skipped,attr"`
		Properties []property `xml:"properties>property"`
		Cases      []testCase `xml:"testcase"`
		Out        string     `xml:"system-out,omitempty"`
	}
	property struct {
		Name  string `xml:"name,attr"`
		Value string `xml:"value,attr"`
	}
	testCase struct {
		Name    string   `xml:"name,attr"`
		Class   string   `xml:"classname,attr"`
		Failure *outcome `xml:"failure"`
		Error   *outcome `xml:"error"`
		Skipped *outcome `xml:"skipped"`
	}
	outcome struct {
		Message string `xml:"message,attr"`
		Type    string `xml:"type,attr,omitempty"`
		Text    string `xml:",cdata"`
	}
)

// render makes each rule a test case under its own name, so that a server can follow it
// from run to run, and each finding one failure.
func render(p *report.Page) ([]byte, error) {
	s := testSuite{Out: report.PrintableLines(strings.Join(slices.Concat(p.Remarks, boxLines(p.Survey), p.Assumed), "\n"))}
	s.Name, s.Time = report.Printable("uusfuzz "+p.Command+" "+p.Subject), fmt.Sprintf("%.3f", p.Took.Seconds())
	for _, f := range p.Facts {
		if f.Value != "" {
			s.Properties = append(s.Properties, property{report.Printable(strings.ToLower(f.Label)), report.Printable(f.Value)})
		}
	}
	broken, kept, unreached := p.Rules()
	for _, r := range slices.Concat(broken, kept, unreached) {
		s.Cases = append(s.Cases, casesOf(p, r)...)
	}
	if p.Unfinished != "" {
		s.Errors++
		s.Cases = append(s.Cases, testCase{Name: "the run finishes", Error: &outcome{Message: report.Printable(p.Unfinished)}})
	}
	if p.Untested != "" {
		s.Errors++
		s.Cases = append(s.Cases, testCase{Name: "user data is put to the test", Error: &outcome{Message: report.Printable(p.Untested)}})
	}
	if why := p.Unchecked.Value; why != "" {
		s.Cases = append(s.Cases, testCase{Name: "delivery is checked", Skipped: &outcome{Message: report.Printable(why)}})
	}
	for i := range s.Cases {
		if s.Cases[i].Class = "uusfuzz." + p.Command; s.Cases[i].Skipped != nil {
			s.Skipped++
		} else if s.Cases[i].Failure != nil {
			s.Failures++
		}
	}
	s.Tests = len(s.Cases)
	text, err := xml.MarshalIndent(testSuites{counts: s.counts, Suite: s}, "", "  ")
	return slices.Concat([]byte(xml.Header), text, []byte("\n")), err
}

func boxLines(s *report.Survey) (lines []string) {
	if s == nil {
		return nil
	}
	for _, box := range s.Boxes {
		for _, harm := range box.Harms {
			lines = append(lines, box.Name+" "+harm+".")
		}
	}
	return lines
}

func casesOf(p *report.Page, r report.RuleResult) []testCase {
	var cases []testCase
	for i := range p.Findings {
		e, name := &p.Findings[i], string(r.Name)
		if len(cases) > 0 {
			name += fmt.Sprintf(" (%d)", len(cases)+1)
		}
		switch title := report.Printable(e.Title()); {
		case e.Rule.Name != r.Name:
		case e.Severity < p.FailOn:
			cases = append(cases, testCase{Name: name, Skipped: &outcome{Message: e.Severity.String() + ", below --fail-on: " + title, Text: e.Text(true)}})
		default:
			cases = append(cases, testCase{Name: name, Failure: &outcome{title, string(r.Name), e.Text(true)}})
		}
	}
	only := testCase{Name: string(r.Name)}
	switch {
	case len(cases) > 0:
		return cases
	case len(r.Findings) > 0:
		only.Skipped = &outcome{Message: "broken by the cause that fails " + string(p.Findings[r.Findings[0]-1].Rule.Name)}
	case len(r.Known) > 0:
		only.Skipped = &outcome{Message: "known fault", Text: p.Known[r.Known[0]-1].Text(true)}
	case r.Exercised == 0:
		only.Skipped = &outcome{Message: "never reached"}
	}
	return []testCase{only}
}
