package nightly

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestANightLeavesSomeoneElsesSummary(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "summary.md"), []byte("# Notes\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err := Run(t.Context(), io.Discard, Options{Time: 1, Corpus: dir, Out: dir, Only: regexp.MustCompile("^FuzzROSE$")})
	if err == nil || !strings.Contains(err.Error(), "will not replace") {
		t.Errorf("got %v", err)
	}
}
