package known

import (
	"errors"
	"fmt"
	"os"

	"github.com/uusfuzz/uusfuzz/scenario"
)

// The environment variables that stand for --known and --accept in a Go test.
const (
	Variable       = "UUSFUZZ_KNOWN"
	AcceptVariable = "UUSFUZZ_ACCEPT"
)

// Read parses the file at path, and names it in any error.
func Read(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // It is only read.
	parsed, err := Parse(file)
	if syntax, ok := errors.AsType[*scenario.SyntaxError](err); ok {
		return nil, fmt.Errorf("%s:%d: %s", path, syntax.Line, syntax.Reason)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return parsed, nil
}
