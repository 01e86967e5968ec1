// Package html writes a report as one page, which fetches nothing. Its only script draws the
// calls of an audit.
package html

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/internal/report/pcap"
)

// Kind is the file of --html.
var Kind = report.Kind{
	Name: "HTML", Render: render,
	Opening: regexp.MustCompile(`\A<!DOCTYPE html>\s*<html lang="en">\s*<head>(\s*<meta [^>]*>)*\s*<title>[^<]* · uusfuzz \w+</title>`),
}

//go:embed page.html survey.html page.css
var pageFiles embed.FS

//go:embed page.js
var script string

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page.html").Funcs(template.FuncMap{
		// What the template escapes cannot run, but a control character could still hide or reorder text.
		"lines":     report.PrintableLines,
		"join":      func(lines []string) string { return strings.Join(lines, "\n") },
		"ruleNames": report.RuleNames,
		"number":    report.Number,
		"amount":    report.Amount,
		"columns":   columnsOf,
		"lanes":     func(l report.Ladder) int { return len(l.Parties) - 1 },
	}).ParseFS(pageFiles, "page.html", "survey.html", "page.css"))
})

// What the template draws.
type (
	pageView struct {
		*report.Page
		Verdict string
		// Policy lets no script run but ours. Scripts are that and its data.
		Policy                  template.HTML
		Scripts                 template.HTML
		Fresh, Accepted         []entryView
		Broken, Kept, Unreached []report.RuleResult
	}
	entryView struct {
		*report.Entry
		ID, Number string
		Files      []download
		// IsFolded leaves only its title in view, so that the calls of an audit are not far below.
		IsFolded bool
	}
	// A download is a file within the page, for the reader to save.
	download struct {
		Name string
		URL  template.URL
	}
)

func render(p *report.Page) ([]byte, error) {
	v := pageView{
		Page: p, Verdict: report.CountFindings(len(p.Findings)+p.Further, len(p.Known)),
		Fresh: viewsOf(p.Findings, "finding-", ""), Accepted: viewsOf(p.Known, "known-", "K"),
	}
	if p.Untested != "" && len(p.Findings) == 0 {
		v.Verdict = "No verdict"
	}
	if p.Unchecked.Label != "" && len(p.Findings) == 0 {
		v.Verdict = p.Unchecked.Label
	}
	policy := "default-src 'none'; style-src 'unsafe-inline'"
	if p.Survey != nil {
		const unfolded = 3
		for i := unfolded; i < len(v.Fresh); i++ {
			v.Fresh[i].IsFolded = true
		}
		hash := sha256.Sum256([]byte(script))
		policy += "; script-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'"
		v.Scripts = template.HTML(`<script type="application/json" id="call-data">` + string(p.Survey.Calls) + "</script>\n<script>" + script + "</script>\n")
	}
	v.Policy = template.HTML(`<meta http-equiv="Content-Security-Policy" content="` + policy + `">`)
	v.Broken, v.Kept, v.Unreached = p.Rules()
	var b bytes.Buffer
	err := pageTemplate().Execute(&b, v)
	return b.Bytes(), err
}

func viewsOf(entries []report.Entry, idPrefix, numberPrefix string) (views []entryView) {
	for i, e := range entries {
		views = append(views, entryView{&e, fmt.Sprint(idPrefix, i+1), fmt.Sprint(numberPrefix, i+1), filesOf(&e), false})
	}
	return views
}

// columnsOf places an arrow in a grid whose first column is the margin.
func columnsOf(r report.Rung) template.CSS {
	first, end := r.Lanes()
	return template.CSS(fmt.Sprintf("grid-column: %d / %d", first+2, end+2))
}

func filesOf(e *report.Entry) []download {
	if e.Repro == nil {
		return nil
	}
	stem := strings.TrimSuffix(filepath.Base(cmp.Or(e.File, string(e.Rule.Name))), ".uus")
	file := func(extension string, contents []byte) download {
		return download{stem + extension, template.URL("data:application/octet-stream;base64," + base64.StdEncoding.EncodeToString(contents))}
	}
	files := []download{file(".uus", []byte(e.Repro.Scenario.String()))}
	if capture, err := pcap.Of(e.Repro); err == nil && len(e.Repro.Turns) > 0 {
		files = append(files, file(".pcap", capture))
	}
	return files
}
