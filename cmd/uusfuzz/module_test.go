package main

import (
	"io/fs"
	"os"
	"regexp"
	"testing"
)

// One name that Windows cannot have stops go install and go get, on every system.
func TestEveryFileFitsInAModule(t *testing.T) {
	unfit := regexp.MustCompile(`(?i)^(con|prn|aux|nul|com[1-9]|lpt[1-9])(\.|$)|["'*<>?|:;\\` + "`" + `]|\.$`)
	err := fs.WalkDir(os.DirFS("../.."), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || path == ".":
			return err
		case entry.IsDir() && (path == ".git" || path == "bin" || path == "nightly"):
			return fs.SkipDir
		case unfit.MatchString(entry.Name()):
			t.Errorf("a module cannot hold %s", path)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
