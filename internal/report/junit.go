package report

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/model"
)

// JUnit XML, as Ant wrote it and CI servers read it.
type (
	junitSuites struct {
		XMLName xml.Name `xml:"testsuites"`
		junitCounts
		Suite junitSuite `xml:"testsuite"`
	}
	junitCounts struct {
		Name     string `xml:"name,attr"`
		Tests    int    `xml:"tests,attr"`
		Failures int    `xml:"failures,attr"`
		Errors   int    `xml:"errors,attr"`
		Time     string `xml:"time,attr"`
	}
	junitSuite struct {
		junitCounts
		Skipped    int             `xml:"skipped,attr"`
		Properties []junitProperty `xml:"properties>property"`
		Cases      []junitCase     `xml:"testcase"`
		Out        string          `xml:"system-out,omitempty"`
	}
	junitProperty struct {
		Name  string `xml:"name,attr"`
		Value string `xml:"value,attr"`
	}
	junitCase struct {
		Name    string        `xml:"name,attr"`
		Class   string        `xml:"classname,attr"`
		Failure *junitOutcome `xml:"failure"`
		Error   *junitOutcome `xml:"error"`
		Skipped *junitOutcome `xml:"skipped"`
	}
	junitOutcome struct {
		Message string `xml:"message,attr"`
		Type    string `xml:"type,attr,omitempty"`
		Text    string `xml:",cdata"`
	}
)

// JUnit returns the page as JUnit XML. Each rule is a test case under its own name, so
// that a server can follow it from run to run, and each finding is one failure.
func (p *Page) JUnit() ([]byte, error) {
	s := junitSuite{Out: printableLines(strings.Join(p.Remarks, "\n"))}
	s.Name, s.Time = Printable("uusfuzz "+p.Command+" "+p.Subject), fmt.Sprintf("%.3f", p.Took.Seconds())
	for _, f := range p.Facts {
		if f.Value != "" {
			s.Properties = append(s.Properties, junitProperty{Printable(strings.ToLower(f.Label)), Printable(f.Value)})
		}
	}
	broken, kept, unreached := p.rules()
	for _, r := range slices.Concat(broken, kept, unreached) {
		s.Cases = append(s.Cases, p.casesOf(r)...)
	}
	if p.Unfinished != "" {
		s.Errors++
		s.Cases = append(s.Cases, junitCase{Name: "the run finishes", Error: &junitOutcome{Message: Printable(p.Unfinished)}})
	}
	for i := range s.Cases {
		if s.Cases[i].Class = "uusfuzz." + p.Command; s.Cases[i].Skipped != nil {
			s.Skipped++
		}
	}
	s.Tests, s.Failures = len(s.Cases), len(p.Findings)
	text, err := xml.MarshalIndent(junitSuites{junitCounts: s.junitCounts, Suite: s}, "", "  ")
	return slices.Concat([]byte(xml.Header), text, []byte("\n")), err
}

func (p *Page) casesOf(r ruleResult) []junitCase {
	var cases []junitCase
	for i := range p.Findings {
		e, name := &p.Findings[i], string(r.Name)
		if len(cases) > 0 {
			name += fmt.Sprintf(" (%d)", len(cases)+1)
		}
		if e.Rule.Name == r.Name {
			cases = append(cases, junitCase{Name: name, Failure: &junitOutcome{Printable(headline(&e.Violation)), string(r.Name), e.text()}})
		}
	}
	only := junitCase{Name: string(r.Name)}
	switch {
	case len(cases) > 0:
		return cases
	case len(r.Findings) > 0:
		only.Skipped = &junitOutcome{Message: "broken by the cause that fails " + string(p.Findings[r.Findings[0]-1].Rule.Name)}
	case len(r.Known) > 0:
		only.Skipped = &junitOutcome{Message: "known fault", Text: p.Known[r.Known[0]-1].text()}
	case r.Exercised == 0:
		only.Skipped = &junitOutcome{Message: "never reached"}
	}
	return []junitCase{only}
}

// text returns the whole entry as plain text.
func (e *Entry) text() string {
	text := Printable(strings.TrimSpace(headline(&e.Violation)+" "+e.Place)) + "\n" + explain(&e.Violation, e.Log)
	text += field("by", "the "+e.Side.String()) + alsoField(e.Also)
	for _, f := range e.Facts {
		text += field(Printable(strings.ToLower(f.Label)), f.Value)
	}
	if len(e.Diagram.Events) > 0 {
		text += "\n" + indent(e.Diagram.Text())
	}
	for _, block := range []string{e.Scenario, e.Command} {
		if block != "" {
			text += "\n" + indent(printableLines(block))
		}
	}
	return text
}

func alsoField(rules []model.Rule) string {
	if len(rules) == 0 {
		return ""
	}
	return field("also", "breaks "+ruleNames(rules))
}
