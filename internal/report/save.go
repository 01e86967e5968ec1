package report

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/uusfuzz/uusfuzz/props"
)

// Save writes the scenario of a finding into dir and returns its path. The name
// comes from the text, so the same finding keeps its file from run to run. A file
// that holds anything else is never replaced.
func Save(dir string, f *props.Finding) (string, error) {
	s := f.Scenario.Clone()
	s.Comment = []string{headline(&f.Fault), "allowed: " + Printable(f.Allowed), "came: " + Printable(f.Came)}
	text := s.String()
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", err
	}
	sum := sha256.Sum256([]byte(text))
	stem := filepath.Join(dir, fmt.Sprintf("%s-%x", f.Rule.Name, sum[:3]))
	for path, n := stem+".uus", 2; ; path, n = fmt.Sprintf("%s-%d.uus", stem, n), n+1 {
		err := create(path, text)
		if !errors.Is(err, fs.ErrExist) {
			return path, err
		}
		if old, err := os.ReadFile(path); err == nil && string(old) == text {
			return path, nil
		}
	}
}

// create writes a new file, and leaves none if that fails.
func create(path, text string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

// CanSave returns an error if dir could not take a file, so that a long search does
// not learn this at its end. It leaves nothing behind.
func CanSave(dir string) error {
	for {
		_, err := os.Stat(dir)
		if parent := filepath.Dir(dir); errors.Is(err, fs.ErrNotExist) && parent != dir {
			dir = parent
			continue
		}
		file, err := os.CreateTemp(dir, ".uusfuzz")
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			return fmt.Errorf("cannot write into %s: %w", dir, pathErr.Err)
		} else if err != nil {
			return err
		}
		return errors.Join(file.Close(), os.Remove(file.Name()))
	}
}
