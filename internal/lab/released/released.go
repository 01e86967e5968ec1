// Package released holds the tree to what earlier releases offered and stored, and to
// its layout. docs/development/README.md has the promises.
package released

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var update = flag.Bool("update", false, "record today's output, and add today's names to the released ones")

// Keeps fails the test for each line of the file that is not among today's. With -update,
// which is for a release, it adds the new lines and still drops none.
func Keeps(t *testing.T, path string, today []string) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil && !*update {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' })
	for _, line := range promised {
		if !slices.Contains(today, line) {
			t.Errorf("released, and now gone or changed: %s", line)
		}
	}
	if *update {
		all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(promised, today))))
		write(t, path, strings.Join(all, "\n")+"\n")
	}
}

// Matches fails the test unless the file holds the text. With -update it records the text.
func Matches(t *testing.T, path, text string) {
	t.Helper()
	if *update {
		write(t, path, text)
	}
	recorded, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(string(recorded), text); diff != "" {
		t.Errorf("%s (-recorded +today); if that is meant, run the test with -update:\n%s", path, diff)
	}
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}
