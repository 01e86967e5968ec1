package audit

import (
	"cmp"

	"github.com/uusfuzz/uusfuzz/internal/audit/boxes"
	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/finding/known"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// JSON is the object that audit prints. Scripts rely on it: add fields, and change none.
type JSON struct {
	Messages  int             `json:"messages"`
	UserUser  int             `json:"user_user"`
	Findings  []findingJSON   `json:"findings"`
	Omitted   int             `json:"findings_omitted"`
	Notes     []findingJSON   `json:"notes"`
	Calls     int             `json:"calls"`
	Paired    int             `json:"paired"`
	Profiles  []profile.Name  `json:"profiles"`
	Assumed   []string        `json:"assumed"`
	Warnings  []string        `json:"warnings"`
	Complete  bool            `json:"complete"`
	Protocols Protocols       `json:"protocols"`
	Boxes     []boxes.Summary `json:"boxes"`
	Delivery  Delivery        `json:"delivery"`
	// Untested says why the lack of findings proves little.
	Untested string      `json:"untested,omitempty"`
	Known    []knownJSON `json:"known"`
	Filter   *filterJSON `json:"filter,omitempty"`
}

type (
	findingJSON struct {
		report.FindingJSON
		Calling string `json:"calling,omitempty"`
		Called  string `json:"called,omitempty"`
		Time    string `json:"time,omitempty"`
		Hop     string `json:"hop,omitempty"`
		Deed    string `json:"deed,omitempty"`
	}
	knownJSON struct {
		Rule     model.RuleName      `json:"rule"`
		Hop      string              `json:"hop,omitempty"`
		Harm     known.Harm          `json:"harm,omitempty"`
		Reason   string              `json:"reason"`
		Status   finding.KnownStatus `json:"status"`
		Accepted int                 `json:"accepted"`
	}
	filterJSON struct {
		Flags string `json:"flags"`
		Among int    `json:"among"`
	}
)

// JSON returns the report for scripts. complete says that the audit ended without an error.
func (r *Report) JSON(complete bool) JSON {
	j := JSON{
		Messages: r.Messages, UserUser: r.UserUser, Findings: r.jsonOf(r.Findings), Omitted: r.Omitted, Notes: r.jsonOf(r.Notes),
		Calls: r.Calls, Paired: r.Paired, Profiles: []profile.Name{}, Complete: complete, Protocols: r.Protocols,
		Assumed: append([]string{}, r.Assumed...), Warnings: append([]string{}, r.Warnings...),
		Boxes: r.summaries(), Delivery: r.Delivery, Untested: r.doubt().Value, Known: []knownJSON{},
	}
	for _, p := range r.Profiles {
		j.Profiles = append(j.Profiles, p.Name)
	}
	for _, k := range r.Known {
		status := finding.KnownUndecided
		if k.Count > 0 {
			status = finding.KnownPresent
		}
		j.Known = append(j.Known, knownJSON{k.Rule, k.Hop, k.Harm, k.Reason, status, k.Count})
	}
	if s := r.Selection; s != nil {
		j.Filter = &filterJSON{s.Flags, s.Among}
	}
	return j
}

func (r *Report) jsonOf(findings []*Finding) []findingJSON {
	list := make([]findingJSON, len(findings))
	for i, f := range findings {
		file, frame := r.Traces[f.Trace].Locate(f.Frame)
		list[i] = findingJSON{report.JSONOf(&f.Violation, file), f.Calling, f.Called, r.timeOf(f).Stamp(), f.Hop, f.Deed}
		list[i].Frame, list[i].Unless = &frame, cmp.Or(f.Excuse, excuses[f.Unless])
	}
	return list
}
