package corpus

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	nativeMark   = "go test fuzz "
	nativeHeader = nativeMark + "v1"
)

func nativeFile(input []byte) []byte {
	return fmt.Appendf(nil, "%s\n[]byte(%q)\n", nativeHeader, input)
}

// textOf undoes what an editor or a shell may have done to a copy of a file.
func textOf(file []byte) string {
	text, _, _ := transform.Bytes(unicode.BOMOverride(transform.Nop), file) // What is no text fails later.
	return strings.TrimSpace(strings.ReplaceAll(string(text), "\r", "\n"))
}

// ParseNative returns the input in a file of Go's fuzzer, which must be one []byte.
// native reports whether the file claims to be of that fuzzer, even if err is not nil.
func ParseNative(file []byte) (input []byte, native bool, err error) {
	header, value, _ := strings.Cut(textOf(file), "\n")
	if strings.TrimSpace(header) != nativeHeader {
		return nil, strings.HasPrefix(header, nativeMark), fmt.Errorf("the first line is not %q", nativeHeader)
	}
	value, opened := strings.CutPrefix(strings.TrimSpace(value), "[]byte(")
	value, closed := strings.CutSuffix(value, ")")
	text, err := strconv.Unquote(value)
	if !opened || !closed || err != nil {
		return nil, true, errors.New(`expected one line of the form []byte("...") after the first`)
	}
	return []byte(text), true, nil
}
