package textlog

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxLine is the most octets that a line may have.
const MaxLine = 1 << 20

// ErrLongLine is the error for a longer one.
var ErrLongLine = errors.New("a line is too long")

const (
	sniffSize = 4096
	blockSize = 64 << 10
	escape    = 0x1b
)

// wideEncoding returns the encoding of text that starts with head, or nil if it has an octet to an ASCII character.
func wideEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch most := len(head) / 4; {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), zeros[1] > most && zeros[0] <= most/8:
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)
	case bytes.HasPrefix(head, []byte("\xfe\xff")), zeros[0] > most && zeros[1] <= most/8:
		return utf16.UTF16(utf16.BigEndian, utf16.UseBOM)
	}
	return nil
}

// IsText reports whether a file that starts with head is text. A terminal's log may have a few stray controls.
func IsText(head []byte) bool {
	head = head[:min(len(head), sniffSize)]
	if wide := wideEncoding(head); wide != nil {
		head, _ = wide.NewDecoder().Bytes(head)
	}
	controls := 0
	for i, b := range head {
		isTelnetReturn := b == 0 && i > 0 && head[i-1] == '\r'
		isUsual := b >= '\a' && b <= '\r' || b == escape || b == 0x1a
		if b < ' ' && !isUsual && !isTelnetReturn {
			controls++
		}
	}
	return controls <= len(head)/32
}

// lines splits text into lines without what a terminal or an editor has added.
type lines struct {
	scanner *bufio.Scanner
	count   int
	err     error
}

func newLines(in io.Reader) *lines {
	r := bufio.NewReaderSize(in, blockSize)
	in = r
	head, _ := r.Peek(sniffSize)
	if wide := wideEncoding(head); wide != nil {
		in = wide.NewDecoder().Reader(r)
	}
	l := &lines{scanner: bufio.NewScanner(in)}
	l.scanner.Buffer(nil, MaxLine+len("\r\n"))
	// Where there are line feeds, a lone return only redraws a prompt, and editors count no line for it.
	if bytes.Count(head, []byte("\r")) > 0 && bytes.Count(bytes.TrimRight(head, "\r\n\x00"), []byte("\n")) == 0 {
		l.scanner.Split(scanAnyLines)
	}
	return l
}

// scanAnyLines splits at CR, LF or CRLF.
func scanAnyLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	switch i := bytes.IndexAny(data, "\r\n"); {
	case i < 0 || i == len(data)-1 && !atEOF:
		if atEOF && len(data) > 0 {
			return len(data), data, nil
		}
		return 0, nil, nil
	case bytes.HasPrefix(data[i:], []byte("\r\n")):
		return i + 2, data[:i], nil
	default:
		return i + 1, data[:i], nil
	}
}

// A block is some whole lines, each with its line feed.
type block struct {
	first int
	text  []byte
}

func (b *block) lines() iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		number := b.first
		for line := range bytes.Lines(b.text) {
			if !yield(number, line[:len(line)-1]) {
				return
			}
			number++
		}
	}
}

// fill reads the next block, and reports whether there was one.
func (l *lines) fill(b *block) bool {
	b.first, b.text = l.count+1, b.text[:0]
	for l.err == nil && len(b.text) < blockSize && l.scanner.Scan() {
		if len(l.scanner.Bytes()) > MaxLine {
			l.err = bufio.ErrTooLong
			break
		}
		l.count++
		b.text = append(appendClean(b.text, l.scanner.Bytes()), '\n')
	}
	if l.err == nil {
		l.err = l.scanner.Err()
	}
	if errors.Is(l.err, bufio.ErrTooLong) {
		l.err = fmt.Errorf("%w: line %d has more than %d octets", ErrLongLine, l.count+1, MaxLine)
	}
	return len(b.text) > 0
}

// foreign stands for any character outside ASCII that has no look-alike in it.
const foreign = 0x7f

// appendClean appends line in ASCII, without escape sequences and with backspaces carried out.
func appendClean(out, line []byte) []byte {
	start := len(out)
	for len(line) > 0 {
		plain := 0
		for plain < len(line) && line[plain]-' ' < foreign-' ' {
			plain++
		}
		out, line = append(out, line[:plain]...), line[plain:]
		if len(line) == 0 {
			break
		}
		r, size := utf8.DecodeRune(line)
		if r == utf8.RuneError && size == 1 {
			r = rune(line[0]) // a no-break space is the same in most code pages
		}
		switch {
		case r == escape:
			size = escapeLen(line)
		case r == '\b':
			out = out[:max(len(out)-1, start)]
		case r == '\t':
			out = append(out, '\t')
		case r == '\r' && len(bytes.Trim(line[:min(len(line), 4)], "\r\x00")) == 0:
		case unicode.IsSpace(r):
			out = append(out, ' ')
		case r < ' ' || unicode.Is(unicode.Cf, r): // a byte-order mark, for one
		case r == '‘' || r == '’':
			out = append(out, '\'')
		case r == '→':
			out = append(out, "->"...)
		case r == '←':
			out = append(out, "<-"...)
		case r == '…':
			out = append(out, "..."...)
		default:
			out = append(out, foreign)
		}
		line = line[size:]
	}
	return out
}

// escapeLen returns the length of the escape sequence that starts b (ECMA-48 5.4, 8.3.89).
func escapeLen(b []byte) int {
	if len(b) < 2 {
		return len(b)
	}
	n, last := 1, byte('0') // the final octet is at least last
	switch b[1] {
	case '[':
		n, last = 2, '@'
	case ']': // a window title
		if end := bytes.IndexAny(b[2:], "\a\x1b"); end >= 0 {
			return 2 + end
		}
		return len(b)
	}
	for n < len(b) && b[n] >= ' ' && b[n] < last {
		n++
	}
	return min(n+1, len(b))
}
