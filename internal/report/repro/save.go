package repro

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"

	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/model"
)

// Save writes the scenario of a finding into dir, with the fault as its comment, and
// returns its path.
func Save(dir string, f *finding.Finding) (string, error) {
	s := f.Scenario.Clone()
	s.Comment = report.Brief(&f.Violation)
	if word := report.Caveat(f).Label; word != "" {
		s.Comment = append(s.Comment, word)
	}
	return SaveText(dir, f.Rule.Name, s.String())
}

// SaveText writes the text of a repro into dir and returns its path. The name comes from
// the rule and the text, so the same finding keeps its file from run to run.
func SaveText(dir string, rule model.RuleName, text string) (string, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", err
	}
	sum := sha256.Sum256([]byte(text))
	return report.Keep(filepath.Join(dir, fmt.Sprintf("%s-%x", rule, sum[:3])), ".uus", text)
}
