package target

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// Serve offers t on the line protocol until r ends. It stops with an error at
// the first line that it does not understand. The target starts out reset to
// its first profile. If r is the standard input of a program that uusfuzz itself has
// started, Serve lets it write ahead.
//
// A [*bufio.Writer] as w is flushed only when the input runs dry, or Serve ends or panics. That
// is faster, but any other crash, or a hang, may then be laid to an earlier line.
func Serve(t Target, r io.Reader, w io.Writer) error {
	first := profile.Q957.Name
	if names := t.Describe().Profiles; len(names) > 0 {
		first = names[0]
	}
	if err := serveReset(t, []string{string(first)}); err != nil {
		return err
	}
	input := r
	if held, ok := w.(*bufio.Writer); ok {
		input = flushingReader{r, held}
		defer held.Flush() //nolint:errcheck // Anything is left only after another error.
	}
	lines := bufio.NewScanner(input)
	lines.Buffer(nil, maxLine)
	var answer []byte
	for number := 1; lines.Scan(); number++ {
		line := trimLine(lines.Bytes())
		if len(line) == 0 {
			continue
		}
		var err error
		if answer, err = serveLine(t, line, answer[:0]); err != nil {
			return fmt.Errorf("line %d, %s: %w", number, quoteLine(line), err)
		}
		if bytes.HasPrefix(line, []byte("hello")) && readsFromParent(r) {
			answer = append(answer, aheadKey+"\n"...)
		}
		answer = append(answer, endOfAnswer+"\n"...)
		if _, err := w.Write(answer); err != nil {
			return err
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("a line is longer than %d octets", maxLine)
	}
	return lines.Err()
}

// A flushingReader sends the answers that are held before it waits for more requests.
type flushingReader struct {
	requests io.Reader
	answers  *bufio.Writer
}

func (f flushingReader) Read(b []byte) (int, error) {
	if err := f.answers.Flush(); err != nil {
		return 0, err
	}
	return f.requests.Read(b)
}

func serveLine(t Target, line, answer []byte) ([]byte, error) {
	var frames []codec.Frame
	var err error
	switch verb, args := cutWord(line); string(verb) {
	case "hello":
		if string(args) != protocolVersion {
			return nil, errors.New("expected " + hello)
		}
		return appendDescription(answer, t.Describe()), nil
	case "reset":
		return answer, serveReset(t, strings.Fields(string(args)))
	case askWord:
		frames, err = serveAsk(t, args)
	case "wait":
		frames, err = serveWait(t, string(args))
	case "A", "B", "B1", "B2", "B3", "B4", "B5", "B6", "B7", "B8":
		var f codec.Frame
		if f, _, err = parseFrame(line, nil); err == nil {
			frames, err = t.Send(f)
		}
	default:
		err = errors.New("expected hello, reset, wait, ask, A HEX or B HEX")
	}
	for _, f := range frames {
		answer = appendFrame(answer, f)
	}
	if terminal, ok := t.(Terminal); ok {
		for _, told := range terminal.Told() {
			answer = appendPrimitive(answer, tellWord, told)
		}
	}
	return answer, err
}

func serveAsk(t Target, args []byte) ([]codec.Frame, error) {
	terminal, ok := t.(Terminal)
	if !ok {
		return nil, errNoApplication
	}
	p, err := parsePrimitive(args, codec.AskCall, codec.AskDTMF)
	if err != nil {
		return nil, err
	}
	return terminal.Ask(p)
}

func serveReset(t Target, args []string) error {
	if len(args) == 0 {
		return errors.New("expected reset PROFILE [KEY=VALUE ...]")
	}
	p, err := profile.Lookup(profile.Name(args[0]))
	if err != nil {
		return err
	}
	var s profile.Settings
	if err := s.SetWords(args[1:]); err != nil {
		return err
	}
	d := t.Describe()
	for _, key := range profile.Keys() {
		if s.Get(key) != "" && !d.Honours(key) {
			return fmt.Errorf("this target does not have the setting %s", key)
		}
	}
	return t.Reset(p, s)
}

// maxWaitBits allows 34 years of milliseconds, well inside a time.Duration.
const maxWaitBits = 40

func serveWait(t Target, milliseconds string) ([]codec.Frame, error) {
	ms, err := strconv.ParseUint(milliseconds, 10, maxWaitBits)
	if err != nil {
		return nil, errors.New("expected wait MILLISECONDS, a whole number from 0 to 10^12")
	}
	return t.Wait(time.Duration(ms) * time.Millisecond)
}
