package kit

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
)

// write makes all the files under dir, or none.
func (f files) write(dir string) error {
	var m maker
	for _, name := range slices.Sorted(maps.Keys(f)) {
		path := filepath.Join(dir, filepath.FromSlash(name))
		err := m.folder(filepath.Dir(path))
		if err == nil {
			err = m.file(path, f[name])
		}
		if errors.Is(err, fs.ErrExist) {
			err = fmt.Errorf("%s exists, and init replaces no file", path)
		}
		if err != nil {
			return errors.Join(fmt.Errorf("nothing was written: %w", err), m.undo())
		}
	}
	return nil
}

// A maker makes files and folders that were not there, and can take them away again.
type maker struct{ made []string }

func (m *maker) folder(path string) error {
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) || path == filepath.Dir(path) {
		return err
	}
	if err := m.folder(filepath.Dir(path)); err != nil {
		return err
	}
	if err := os.Mkdir(path, 0o777); err != nil {
		return err
	}
	m.made = append(m.made, path)
	return nil
}

func (m *maker) file(path string, contents []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	m.made = append(m.made, path)
	_, err = file.Write(contents)
	return errors.Join(err, file.Close())
}

func (m *maker) undo() (err error) {
	for _, path := range slices.Backward(m.made) {
		err = errors.Join(err, os.Remove(path))
	}
	return err
}
