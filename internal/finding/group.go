package finding

import (
	"cmp"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/model"
)

// service1Rules carry data in each of the messages of service 1.
var service1Rules = []model.RuleName{"s1-setup-data", "s1-alerting-data", "s1-connect-data", "s1-clearing-data"}

// relate returns a hit for each finding, with its cause: the gravest first, then the
// plainest, and then the smallest.
func relate(findings []*Finding) []*hit {
	hits, sizes := make([]*hit, len(findings)), map[*hit][]int{}
	for i, f := range findings {
		hits[i] = hitOf(f)
		sizes[hits[i]] = slices.Concat([]int{-int(f.Severity()), hits[i].oddness(), len(f.Turns)}, trait.Size(f.Scenario), []int{len(f.Scenario.String())})
	}
	slices.SortStableFunc(hits, func(a, b *hit) int {
		return cmp.Or(slices.Compare(sizes[a], sizes[b]), inCatalogue(a.Finding, b.Finding))
	})
	everyPath := !slices.ContainsFunc(service1Rules, func(rule model.RuleName) bool {
		return !slices.ContainsFunc(hits, func(h *hit) bool { return h.Rule.Name == rule && h.isPlainLoss() && setups(h.Scenario) == 1 })
	})
	setupHarmed := slices.ContainsFunc(hits, func(h *hit) bool { return h.isPlain() && isHarm(h.Symptom) && len(h.Turns) == 1 })
	for i, h := range hits {
		h.everyPath, h.setupHarmed = everyPath, setupHarmed
		h.cause = h.ownCause()
		if at := slices.IndexFunc(hits[:i], h.isViewOf); at >= 0 {
			h.behind = hits[at]
		}
	}
	return hits
}

func (h *hit) oddness() int {
	switch {
	case h.isMalformed():
		return 2
	case !h.isPlain():
		return 1
	}
	return 0
}

// inCatalogue orders findings as their rules are listed.
func inCatalogue(a, b *Finding) int {
	rules := model.RulesFor(a.Scenario.Profile, a.Scenario.Role)
	index := func(f *Finding) int {
		return slices.IndexFunc(rules, func(r model.Rule) bool { return r.Name == f.Rule.Name })
	}
	return cmp.Or(index(a)-index(b), strings.Compare(a.Scenario.String(), b.Scenario.String()))
}

func (h *hit) root() *hit {
	for h.behind != nil {
		h = h.behind
	}
	return h
}

// join returns one hit for those that have one key, which is like the first of them.
func join(hits []*hit, keyOf func(*hit) cause) (joined []*hit, members map[*hit][]*Finding) {
	byKey, members := map[cause]*hit{}, map[*hit][]*Finding{}
	for _, h := range hits {
		key := keyOf(h)
		first := byKey[key]
		if first == nil {
			first = new(*h)
			first.Finding, first.behind = new(*h.Finding), nil
			byKey[key], joined = first, append(joined, first)
		} else {
			first.absorb(h.Finding)
		}
		members[first] = append(members[first], h.Finding)
	}
	return joined, members
}

// byCause returns one hit for each cause.
func byCause(hits []*hit) []*hit {
	causes, _ := join(hits, func(h *hit) cause { return h.root().cause })
	return causes
}

// absorb adds the hits and the rules of another fault.
func (f *Finding) absorb(other *Finding) {
	f.Hits += other.Hits
	rules := slices.Concat(f.Also, other.Also, []model.Rule{other.Rule})
	f.Also = slices.DeleteFunc(model.RulesFor(f.Scenario.Profile, f.Scenario.Role), func(r model.Rule) bool {
		return r.Name == f.Rule.Name || !hasRule(rules, r.Name)
	})
	for _, key := range other.Unless {
		if !slices.Contains(f.Unless, key) {
			f.Unless = append(slices.Clip(f.Unless), key)
		}
	}
}

func hasRule(rules []model.Rule, name model.RuleName) bool {
	return slices.ContainsFunc(rules, func(r model.Rule) bool { return r.Name == name })
}

// tell returns the findings for the causes, worst first. Causes that are most likely one
// mistake are told as one. They are still accepted apart, so that none hides a later other.
func tell(causes []*hit) (findings []*Finding) {
	families, members := join(causes, (*hit).family)
	for _, h := range families {
		if findings = append(findings, h.Finding); len(members[h]) > 1 {
			h.parts = members[h]
		}
	}
	slices.SortStableFunc(findings, func(a, b *Finding) int { return cmp.Or(cmp.Compare(b.Severity(), a.Severity()), inCatalogue(a, b)) })
	return findings
}

// vagueSymptoms say that something is not as it should be, but not what was done.
var vagueSymptoms = []model.Symptom{
	model.DataDropped, model.DataDelivered, model.WrongCause, model.NoStatus, model.NoNotice, model.AnswerMissing, model.RequestMissing,
}

func (h *hit) family() cause {
	if h.isOnPath() {
		return h.familyOnPath()
	}
	c := h.cause
	// Under these rules, one symptom has many causes.
	isBroad := strings.HasPrefix(string(h.Rule.Name), "flow-") || h.Side == codec.User
	saysWhatWasDone := h.Output != model.NoOutput && !slices.Contains(vagueSymptoms, h.Symptom) && !isBroad
	switch {
	case c.kind == ignoredSetting:
		return cause{kind: c.kind, detail: string(h.evidence.ignored)}
	case c.kind == stoppedTarget && h.isMalformed() && h.evidence.crash.Guilty().Function != "":
		// A length that is not checked is used on several lines.
		return cause{kind: c.kind, detail: h.evidence.crash.Guilty().Function}
	case c.kind != brokenRule || !h.isPlain():
		return c
	case h.Symptom == model.NoStatus:
		return cause{symptom: h.Symptom}
	case h.everyPath && (h.isPlainLoss() || h.Rule.Name == "well-formed" && h.Scenario.Steps[0].HasUserUser):
		return cause{symptom: model.DataDropped}
	case h.isPlainLoss() && lastStep(h.Scenario).Type == codec.MsgUserInformation:
		return cause{symptom: h.Symptom, detail: codec.MsgUserInformation.String()}
	case h.isPlainLoss() && h.setupHarmed:
		// Each way to accept an explicit request then leads to a minimal repro of its own.
		return cause{rule: h.Rule.Name, symptom: h.Symptom, detail: lastStep(h.Scenario).Type.String()}
	case saysWhatWasDone:
		return cause{symptom: h.Symptom, detail: strings.Join(h.Scenario.Settings.Words(), " ")}
	}
	return c
}
