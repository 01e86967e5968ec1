package conform

import (
	"embed"
	"fmt"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// go-fuzz-build copies only a file that is named whole, and that lies beside the source.
//
//go:embed short-q957.txt
//go:embed short-gsm.txt
//go:embed short-phs-air.txt
//go:embed short-phs-cs.txt
var short embed.FS

// A Case is the walk's best path to a rule. Of the cases with the same rule, variant and
// settings, a target plays the first whose services it has.
type Case struct {
	Rule    model.RuleName
	Variant string
	// Needs holds sets of services, of which the target must declare one.
	Needs    []profile.Services
	Scenario *scenario.Scenario
}

// The separators in the line of a case.
const betweenFields, betweenSets, betweenSteps = " | ", " or ", "; "

// String returns the line of the case.
func (c *Case) String() string {
	needs := make([]string, len(c.Needs))
	for i, set := range c.Needs {
		needs[i] = strings.Join(set.Words(), " ")
	}
	return strings.Join([]string{
		string(c.Rule), c.Variant, strings.Join(needs, betweenSets), strings.Join(c.Scenario.Settings.Words(), " "), stepsOf(c.Scenario),
	}, betweenFields)
}

func stepsOf(s *scenario.Scenario) string {
	steps := make([]string, len(s.Steps))
	for i := range s.Steps {
		steps[i] = s.Steps[i].String()
	}
	return strings.Join(steps, betweenSteps)
}

// Cases returns the short suite of a profile.
func Cases(p *profile.Profile) ([]Case, error) {
	text, err := short.ReadFile("short-" + string(p.Name) + ".txt")
	if err != nil {
		return nil, fmt.Errorf("there is no suite for the profile %s", p.Name)
	}
	var cases []Case
	for line := range strings.Lines(string(text)) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		c, err := parseCase(p, strings.TrimSpace(line))
		if err != nil {
			return nil, fmt.Errorf("the suite's case %q: %w", line, err)
		}
		cases = append(cases, c)
	}
	return cases, nil
}

func parseCase(p *profile.Profile, line string) (c Case, err error) {
	fields := strings.Split(line, betweenFields)
	if len(fields) != 5 {
		return c, fmt.Errorf("it has %d fields", len(fields))
	}
	c.Rule, c.Variant = model.RuleName(fields[0]), fields[1]
	for words := range strings.SplitSeq(fields[2], betweenSets) {
		set, err := profile.ParseServices(strings.Fields(words))
		if err != nil {
			return c, err
		}
		c.Needs = append(c.Needs, set)
	}
	text := fmt.Sprintf("uusfuzz scenario 1\nprofile %s\n", p.Name)
	if fields[3] != "" {
		text += "settings " + fields[3] + "\n"
	}
	if c.Scenario, err = scenario.Parse(strings.NewReader(text + strings.ReplaceAll(fields[4], betweenSteps, "\n"))); err == nil {
		c.Scenario.Profile = p
	}
	return c, err
}

func (c *Case) suits(declared profile.Services) bool {
	return slices.ContainsFunc(c.Needs, func(set profile.Services) bool { return set&^declared == 0 })
}
