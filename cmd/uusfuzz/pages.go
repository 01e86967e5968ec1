package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/internal/report/html"
	"github.com/uusfuzz/uusfuzz/internal/report/junit"
)

// pageKinds are the files that a report can be written to, beside standard output.
var pageKinds = [...]struct {
	report.Kind
	flag, form string
}{
	{html.Kind, "html", "one self-contained page"},
	{junit.Kind, "junit", "JUnit XML"},
}

// pageFlags hold the path, if any, for each of pageKinds.
type pageFlags [len(pageKinds)]string

func (f *pageFlags) register(cmd *cobra.Command) {
	for i, k := range pageKinds {
		cmd.Flags().StringVar(&f[i], k.flag, "", "write the report to this `file` as "+k.form)
	}
}

// hasHTML reports whether the first of pageKinds was asked for.
func (f *pageFlags) hasHTML() bool { return f[0] != "" }

// settle checks that the files can be written with nothing lost, and that none is an input.
func (f *pageFlags) settle(inputs ...string) error {
	for i, path := range f {
		if path == "" {
			continue
		}
		if slices.ContainsFunc(inputs, func(other string) bool { return other != "" && isSameFile(path, other) }) {
			return fmt.Errorf("a report would replace %s, which the command also uses", path)
		}
		if err := pageKinds[i].CanReplace(path); err != nil {
			return err
		}
		inputs = append(slices.Clip(inputs), path)
	}
	return nil
}

// isSameFile also knows two names for a file that is yet to be made.
func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA != nil || errB != nil {
		return filepath.Base(a) == filepath.Base(b) && (filepath.Clean(a) == filepath.Clean(b) || isSameFile(filepath.Dir(a), filepath.Dir(b)))
	}
	return os.SameFile(infoA, infoB)
}

// write writes the files that were asked for. It makes the page only if there is one.
func (f *pageFlags) write(makePage func() *report.Page) (errs error) {
	page := sync.OnceValue(makePage)
	for i, path := range f {
		if path == "" {
			continue
		}
		contents, err := pageKinds[i].Render(page())
		if err == nil {
			err = report.WriteFile(path, contents)
		}
		errs = errors.Join(errs, err)
	}
	return errs
}
