package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/internal/report"
)

// pageFlags name the files that a report is written to, beside standard output.
type pageFlags struct{ html, junit string }

func (f *pageFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.html, "html", "", "write the report to this `file` as one self-contained page")
	cmd.Flags().StringVar(&f.junit, "junit", "", "write the report to this `file` as JUnit XML")
}

// settle checks that the files can be written with nothing lost, and that none is an input.
func (f *pageFlags) settle(inputs ...string) error {
	kinds := []report.Kind{report.KindHTML, report.KindJUnit}
	for i, path := range []string{f.html, f.junit} {
		if path == "" {
			continue
		}
		if slices.ContainsFunc(inputs, func(other string) bool { return other != "" && isSameFile(path, other) }) {
			return fmt.Errorf("a report would replace %s, which the command also uses", path)
		}
		if err := kinds[i].CanReplace(path); err != nil {
			return err
		}
		inputs = append(slices.Clip(inputs), path)
	}
	return nil
}

func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA != nil || errB != nil {
		return filepath.Clean(a) == filepath.Clean(b)
	}
	return os.SameFile(infoA, infoB)
}

// write writes the files that were asked for. It makes the page only if there is one.
func (f *pageFlags) write(makePage func() *report.Page) error {
	if *f == (pageFlags{}) {
		return nil
	}
	page := makePage()
	return errors.Join(writePage(f.html, page.HTML), writePage(f.junit, page.JUnit))
}

func writePage(path string, render func() ([]byte, error)) error {
	if path == "" {
		return nil
	}
	contents, err := render()
	if err != nil {
		return err
	}
	return report.WriteFile(path, contents)
}
