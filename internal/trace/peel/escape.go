package peel

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
)

// An escaping is a way of writing control characters, to keep a message on one line.
type escaping struct {
	mark byte
	// signs are what text is most unlikely to have for any other reason.
	signs *regexp.Regexp
	// codes has what follows the mark, for each character.
	codes map[string]byte
}

var (
	octalCodes = map[string]byte{"000": 0, "010": '\b', "011": '\t', "012": '\n', "015": '\r', "033": escape}
	escapings  = []escaping{
		{'#', regexp.MustCompile(`^#011|#015$|#012(?:#011|  |[<>]|-----)|#015#012|#012[A-Z][\w-]+: |#033\[`), octalCodes}, // rsyslog
		{'\\', regexp.MustCompile(`\\012(?:\\011|  )|\\015\\012`), octalCodes},
		{'^', regexp.MustCompile(`^\^I|\^M$|\^J(?:\^I|  )|\^M\^J|\^\[\[`), map[string]byte{"@": 0, "H": '\b', "I": '\t', "J": '\n', "M": '\r', "[": escape}},
		{'\\', regexp.MustCompile(`\\n(?:\\t|  )|\\r\\n`), map[string]byte{"t": '\t', "n": '\n', "r": '\r'}},
	}
)

// unescaped returns text with its control characters put back, if it has any. In a line that was
// logged, rsyslog's need no further sign. Quoted text is left alone, for it is the log's data.
func unescaped(text []byte, wasLogged bool) (_ []byte, had bool) {
	for i := range escapings {
		e := &escapings[i]
		if bytes.IndexByte(text, e.mark) < 0 || (!wasLogged || e.mark != '#') && !e.signs.Match(text) {
			continue
		}
		if out := e.undo(text); len(out) < len(text) {
			return out, true
		}
	}
	return text, false
}

func (e *escaping) undo(text []byte) (out []byte) {
	for i := 0; i < len(text); i++ {
		if n := e.quotedLen(text, i); n > 0 {
			out, i = append(out, text[i:i+n]...), i+n-1
		} else if b, n := e.codeAt(text, i); n > 0 {
			out, i = append(out, b), i+n-1
		} else {
			out = append(out, text[i])
		}
	}
	return out
}

// codeAt returns the character that is escaped at text[i], and the length of that, or 0.
func (e *escaping) codeAt(text []byte, i int) (b byte, n int) {
	for _, n := range [...]int{2, 4} {
		if ascii.At(text, i) == e.mark && i+n <= len(text) {
			if b, ok := e.codes[string(text[i+1:i+n])]; ok {
				return b, n
			}
		}
	}
	return 0, 0
}

// maxQuoted is more than a log quotes of one element or header.
const maxQuoted = 260

// quotedLen returns the length of the 'quoted text' that starts at text[i], or 0.
func (e *escaping) quotedLen(text []byte, i int) int {
	if text[i] != '\'' || ascii.At(text, i-1) != ' ' {
		return 0
	}
	for end := i + 1; end < min(len(text), i+maxQuoted); end++ {
		if text[end] == '\'' && slices.Contains([]byte{0, ' ', ',', e.mark}, ascii.At(text, end+1)) {
			return end + 1 - i
		}
	}
	return 0
}
