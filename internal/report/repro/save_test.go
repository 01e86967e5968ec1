package repro_test

import (
	"os"
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/report/repro"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
)

func TestSaveReusesItsOwnFileAndKeepsAnEditedOne(t *testing.T) {
	dir := t.TempDir()
	save := func() string {
		path, err := repro.Save(dir, &props.Finding{Scenario: &scenario.Scenario{Profile: profile.Q957}})
		if err != nil {
			t.Fatal(err)
		}
		return path
	}
	first := save()
	if again := save(); again != first {
		t.Errorf("saved as %s and as %s", first, again)
	}
	if err := os.WriteFile(first, []byte("my notes"), 0o600); err != nil {
		t.Fatal(err)
	}
	second := save()
	if text, err := os.ReadFile(first); err != nil || string(text) != "my notes" || second == first {
		t.Errorf("saved as %s, and the first file holds %q, %v", second, text, err)
	}
}
