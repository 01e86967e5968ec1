package repro

import (
	"errors"
	"io/fs"
	"slices"

	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/finding/known"
	"github.com/uusfuzz/uusfuzz/internal/report"
)

// Accept adds the findings that were shrunk to the file of known faults, which it makes if
// need be, and returns how many.
func Accept(path string, findings []*finding.Finding, reason string) (int, error) {
	findings = slices.DeleteFunc(slices.Clone(findings), func(f *finding.Finding) bool { return f.Unfinished })
	// The file is read again, as it may have been edited during a long search.
	file, err := known.Read(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		file = &known.File{}
	case err != nil || len(findings) == 0:
		return 0, err
	}
	return len(findings), report.WriteFile(path, file.With(findings, reason))
}
