package model_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
)

// sourceOf returns the source of the packages beneath model that match the pattern.
func sourceOf(t *testing.T, pattern string) string {
	t.Helper()
	paths, _ := filepath.Glob("internal/" + pattern + "/*.go")
	var source []byte
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		source = append(source, text...)
	}
	if source == nil {
		t.Fatalf("no source in %s", pattern)
	}
	return string(source)
}

func TestTheCatalogueHasEachRuleOnce(t *testing.T) {
	for id := range rules.ID(len(rules.NewTally())) {
		if i := slices.Index(model.Catalogue, id); i < 0 || slices.Contains(model.Catalogue[i+1:], id) {
			t.Errorf("%s is not in the catalogue, or is in it twice", id.Name())
		}
	}
}

func TestARuleIsFoundByItsName(t *testing.T) {
	source := sourceOf(t, "*")
	for _, id := range model.Catalogue {
		if n := strings.Count(source, `"`+string(id.Name())+`"`); n != 1 {
			t.Errorf("the source has the name %s %d times", id.Name(), n)
		}
	}
	for _, match := range regexp.MustCompile(`(\w+) = (?:rules\.)?For\w+\("([\w-]+)"`).FindAllStringSubmatch(source, -1) {
		if !strings.EqualFold(match[1], strings.ReplaceAll(match[2], "-", "")) {
			t.Errorf("the identifier %s does not follow the name %s", match[1], match[2])
		}
	}
}
