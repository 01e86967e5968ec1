package corpus_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

func TestRegressions(t *testing.T) {
	const dir = "regressions"
	files, err := corpus.Dir(dir).Scenarios()
	if err != nil || len(files) == 0 {
		t.Fatalf("read %d scenarios: %v", len(files), err)
	}
	for _, file := range files {
		t.Run(filepath.Base(file.Path), func(t *testing.T) {
			result, err := selfcheck.NewPlayer(builtin.For(file.Role)).Record(file.Scenario)
			if err != nil {
				t.Fatal(err)
			}
			if len(result.Faults) > 0 {
				t.Error("\n" + report.Replay(file.Path, file.Scenario, result))
			}
		})
	}
	// A scenario under another ending must not look as if it had passed.
	others, _ := filepath.Glob(filepath.Join(dir, "*.*"))
	for _, path := range others {
		if name := filepath.Base(path); !strings.EqualFold(filepath.Ext(name), ".uus") && name[0] != '.' && filepath.Ext(name) != ".md" && filepath.Ext(name) != ".pcap" {
			t.Errorf("%s was not played: a scenario's name must end in .uus", path)
		}
	}
}
