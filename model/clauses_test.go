package model_test

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A citation says that a rule rests on a clause, such as "Q.957 1.5.1", under a profile.
type citation struct {
	profile profile.Name
	clause  string
	rule    model.RuleName
}

// A clauseRow is a row of docs/development/clauses.md.
type clauseRow struct {
	clause, remarks string
	profiles, rules []string
}

var (
	quotedWord = regexp.MustCompile("`([a-z0-9-]+)`")
	// The standard's name is all that comes before the first clause.
	firstClause = regexp.MustCompile(`^(.*?) ((?:Annex |Table )?\S+)$`)
)

func quotedWords(text string) (words []string) {
	for _, match := range quotedWord.FindAllStringSubmatch(text, -1) {
		words = append(words, match[1])
	}
	return words
}

// readClauseRows reads both kinds of table: a standard's own, whose name is the heading
// and whose profile is named below that, and the last, whose rows name both.
func readClauseRows(t *testing.T) (rows []clauseRow) {
	t.Helper()
	page, err := os.ReadFile("../docs/development/clauses.md")
	if err != nil {
		t.Fatal(err)
	}
	var standard string
	var profiles []string
	for line := range strings.Lines(string(page)) {
		line = strings.TrimSpace(line)
		cells := strings.Split(strings.Trim(line, "|"), "|")
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		switch {
		case strings.HasPrefix(line, "## "):
			standard, profiles = line[len("## "):], nil
		case strings.HasPrefix(line, "Profile `"):
			profiles = quotedWords(line)[:1]
		case !strings.HasPrefix(line, "| ") || cells[0] == "Clause":
		case len(cells) == 4 && profiles != nil:
			rows = append(rows, clauseRow{standard + " " + cells[0], cells[3], profiles, quotedWords(cells[2])})
		case len(cells) == 3 && profiles == nil:
			rows = append(rows, clauseRow{cells[0], "", quotedWords(cells[1]), quotedWords(cells[2])})
		default:
			t.Errorf("cannot read the row %s", line)
		}
	}
	return rows
}

func citationsOfRules(t *testing.T) (all []citation) {
	t.Helper()
	for _, p := range profile.All() {
		for _, rule := range slices.Concat(model.RulesFor(p, codec.Network), model.RulesFor(p, codec.User)) {
			clauses := strings.Split(rule.Clause, ", ")
			first := firstClause.FindStringSubmatch(clauses[0])
			if first == nil {
				t.Fatalf("%s cites %q, which is not a standard and a clause", rule.Name, rule.Clause)
			}
			clauses[0] = first[2]
			for _, clause := range clauses {
				all = append(all, citation{p.Name, first[1] + " " + clause, rule.Name})
			}
		}
	}
	return all
}

func TestClausesPageHasEachRuleUnderItsClauses(t *testing.T) {
	var listed []citation
	for _, row := range readClauseRows(t) {
		for _, p := range row.profiles {
			for _, rule := range row.rules {
				listed = append(listed, citation{profile.Name(p), row.clause, model.RuleName(rule)})
			}
		}
	}
	cited := citationsOfRules(t)
	for _, c := range cited {
		if !slices.Contains(listed, c) {
			t.Errorf("docs/development/clauses.md lacks %s under %s, for %s", c.rule, c.clause, c.profile)
		}
	}
	for _, c := range listed {
		if !slices.Contains(cited, c) {
			t.Errorf("docs/development/clauses.md has %s under %s, but %s has no such rule with that clause", c.rule, c.clause, c.profile)
		}
	}
}

func TestClausesPageExplainsItself(t *testing.T) {
	cited := citationsOfRules(t)
	for _, row := range readClauseRows(t) {
		if len(row.rules) == 0 && row.remarks == "" {
			t.Errorf("%s has no rule and no reason", row.clause)
		}
		for _, word := range quotedWords(row.remarks) {
			p, err := profile.Lookup(profile.Name(row.profiles[0]))
			if err != nil {
				t.Fatal(err)
			}
			isRule := slices.ContainsFunc(cited, func(c citation) bool { return c.profile == p.Name && string(c.rule) == word })
			if _, err := profile.Lookup(profile.Name(word)); err != nil && !isRule && !p.Takes(profile.Key(word)) {
				t.Errorf("%s names %s, which is no profile, and no rule or setting of %s", row.clause, word, p.Name)
			}
		}
	}
}
