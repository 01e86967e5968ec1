package uustest

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/finding/known"
	"github.com/uusfuzz/uusfuzz/internal/report/repro"
	"github.com/uusfuzz/uusfuzz/props"
)

// usualKnown is the file of known faults that needs no variable.
const usualKnown = "uus-known.txt"

// knownFiles returns the files that are named, and then the nearest usual one in the module.
func knownFiles() []string {
	paths := filepath.SplitList(os.Getenv(known.Variable))
	for dir, _ := os.Getwd(); dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if path := filepath.Join(dir, usualKnown); exists(path) && !slices.Contains(paths, path) {
			return append(paths, path)
		} else if exists(path) || exists(filepath.Join(dir, "go.mod")) {
			break
		}
	}
	return paths
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// reasonToAccept returns the reason with which new findings are to be accepted, or "".
func reasonToAccept() string { return strings.Trim(os.Getenv(known.AcceptVariable), ": \t\r\n") }

func knownFaults() (faults []*props.KnownFault, _ error) {
	for i, path := range knownFiles() {
		file, err := known.Read(path)
		switch isMissing := errors.Is(err, fs.ErrNotExist); {
		case isMissing && i == 0 && reasonToAccept() != "":
		case isMissing:
			return nil, fmt.Errorf("%s: %w (a test runs in its package's folder, so give an absolute path)", known.Variable, err)
		case err != nil:
			return nil, err
		default:
			faults = append(faults, file.Faults...)
		}
	}
	return faults, nil
}

// accept adds the findings to the first file of known faults, if that was asked for.
func accept(findings []*props.Finding) (said string, _ error) {
	if reasonToAccept() == "" {
		return "", nil
	}
	path := append(knownFiles(), usualKnown)[0]
	added, err := repro.Accept(path, findings, reasonToAccept())
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("\nAdded %d to the known faults in %s.", added, path), nil
}

func logKnown(tb testing.TB, results []props.KnownResult) {
	tb.Helper()
	for _, k := range results {
		tb.Logf("Known fault %s (%s): %s", k.Rule, k.Reason, k.Status)
	}
}
