package report

import (
	"fmt"
	"io"
	"os"
	"regexp"
)

// A Kind is a kind of report file.
type Kind struct {
	Name string
	// Opening matches how every release has begun such a file.
	Opening *regexp.Regexp
	Render  func(*Page) ([]byte, error)
}

// CanReplace returns an error unless a report can go to path with nothing lost: there is
// no file, an empty one, a stream, or an earlier report of this kind.
func (k Kind) CanReplace(path string) error {
	if err := CanWrite(path); err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil // CanWrite has shown that the file can be made.
	}
	isEmpty := info.Mode().IsRegular() && info.Size() == 0
	if isStream(info) || isEmpty {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("cannot tell whether the report may replace this file: %w", err)
	}
	defer file.Close()         //nolint:errcheck // It is only read.
	const maxOpening = 4 << 20 // The title names every trace on the command line.
	opening, err := io.ReadAll(io.LimitReader(file, maxOpening))
	if err == nil && !k.Opening.Match(opening) {
		err = fmt.Errorf("will not replace %s, which is not an earlier %s report of uusfuzz\nname a new file for the report, or remove this one", path, k.Name)
	}
	return err
}
