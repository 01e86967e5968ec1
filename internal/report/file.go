package report

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

// Keep puts text in a file and returns its path: the first from the stem that holds
// the same already, or is free. A file that holds anything else is never replaced.
func Keep(stem, extension, text string) (string, error) {
	for path, n := stem+extension, 2; ; path, n = fmt.Sprintf("%s-%d%s", stem, n, extension), n+1 {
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

// CanWrite is [CanSave] for the file of [WriteFile].
func CanWrite(path string) error {
	info, err := os.Stat(path)
	_, linkErr := os.Readlink(path)
	switch exists := err == nil; {
	case path == "-":
		return errors.New("- is no file: for standard output name /dev/stdout")
	case exists && info.IsDir(), strings.HasSuffix(filepath.ToSlash(path), "/"):
		return fmt.Errorf("%s is a folder, not a file", path)
	case exists && isStream(info):
		return nil
	case exists && info.Mode()&0o222 == 0:
		return fmt.Errorf("will not replace %s, which is read-only", path)
	case !exists && linkErr == nil:
		return fmt.Errorf("%s is a link to no file", path)
	}
	return CanSave(filepath.Dir(path))
}

// isStream reports whether the file is one to add to: a pipe, a terminal, or wherever
// this program's own output goes.
func isStream(info fs.FileInfo) bool {
	return info.Mode()&(fs.ModeNamedPipe|fs.ModeCharDevice|fs.ModeSocket) != 0 || ownOutput(info) != nil
}

func ownOutput(info fs.FileInfo) *os.File {
	for _, file := range []*os.File{os.Stdout, os.Stderr} {
		if own, err := file.Stat(); err == nil && os.SameFile(info, own) {
			return file
		}
	}
	return nil
}

// WriteFile makes or replaces a file, and its folder. If that fails, the old file stays.
func WriteFile(path string, contents []byte) error {
	old, statErr := os.Stat(path)
	if statErr == nil {
		if own := ownOutput(old); own != nil {
			_, err := own.Write(contents)
			return err
		}
		if !old.Mode().IsRegular() {
			return os.WriteFile(path, contents, 0o666) // A pipe or a device cannot be replaced.
		}
	}
	if linked, err := filepath.EvalSymlinks(path); err == nil {
		path = linked
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	draft := filepath.Join(filepath.Dir(path), fmt.Sprint(".uusfuzz", rand.Uint64()))
	err := create(draft, string(contents))
	if err == nil && statErr == nil {
		err = os.Chmod(draft, old.Mode().Perm())
	}
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // There may be none.
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}
