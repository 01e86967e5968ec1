package target

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

const (
	protocolVersion = "1"
	hello           = "hello " + protocolVersion
	endOfAnswer     = "."
	byteOrderMark   = "\uFEFF"
	// maxLine is far above the 260 octets of a LAPD frame.
	maxLine = 64 << 10
)

// strayLine is the error for a line of an answer that is none of those expected.
func strayLine(line []byte, expected string) error {
	advice := "a log belongs on standard error"
	word, _ := cutWord(line)
	switch upper := bytes.ToUpper(word); {
	case string(upper) == "A" || string(upper) == "B" || isTerminal(upper):
		advice = "the interface is a capital letter"
	case bytes.EqualFold(word, []byte(tellWord)):
		advice = `"tell" is in lower case, and needs "role user" in the answer to hello`
	case len(bytes.Trim(upper, "0123456789ABCDEF")) == 0:
		advice = "the interface and a space come before the octets"
	}
	return fmt.Errorf("expected %s; %s", expected, advice)
}

// quoteLine makes a line safe and short enough for an error message.
func quoteLine(line []byte) string {
	const most = 120
	if len(line) > most {
		return strconv.Quote(string(line[:most])) + "..."
	}
	return strconv.Quote(string(line))
}

// trimLine drops what other languages and systems put around a line.
func trimLine(line []byte) []byte {
	return bytes.TrimSpace(bytes.TrimPrefix(line, []byte(byteOrderMark)))
}

// appendReset leaves out the settings that the target does not have.
func (d *Description) appendReset(b []byte, p *profile.Profile, s profile.Settings) []byte {
	b = append(append(b, "reset "...), p.Name...)
	for _, key := range profile.Keys() {
		if value := s.Get(key); value != "" && d.Honours(key) {
			b = fmt.Appendf(b, " %s=%s", key, value)
		}
	}
	return append(b, '\n')
}

// appendWait also returns the rest of d, which is less than a millisecond.
func appendWait(b []byte, d time.Duration) ([]byte, time.Duration) {
	b = strconv.AppendInt(append(b, "wait "...), d.Milliseconds(), 10)
	return append(b, '\n'), d % time.Millisecond
}

func appendFrame(b []byte, f codec.Frame) []byte {
	b = append(b, f.Place()...)
	if len(f.Octets) > 0 {
		b = hex.AppendEncode(append(b, ' '), f.Octets)
	}
	return append(b, '\n')
}

// parseFrame reads a trimmed line. The frame's octets are appended to store,
// which is returned for reuse.
func parseFrame(line, store []byte) (codec.Frame, []byte, error) {
	var f codec.Frame
	name, digits := cutWord(line)
	switch {
	case string(name) == "A":
	case string(name) == "B":
		f.Interface = codec.B
	case isTerminal(name):
		f.Interface, f.Terminal = codec.B, codec.Terminal(name[1]-'0')
	default:
		return f, store, strayLine(line, `"A HEX", "B HEX" or "."`)
	}
	start := len(store)
	for len(digits) > 0 {
		var group []byte
		var err error
		group, digits = cutWord(digits)
		if store, err = hex.AppendDecode(store, group); err != nil {
			return f, store, fmt.Errorf("expected pairs of hex digits after %v, such as 0802800102", f.Interface)
		}
	}
	f.Octets = slices.Clip(store[start:])
	return f, store, nil
}

// isTerminal reports whether name is one of B1 to B8.
func isTerminal(name []byte) bool {
	return len(name) == 2 && name[0] == 'B' && name[1] >= '1' && name[1] <= '0'+byte(codec.MaxTerminal)
}

func cutWord(line []byte) (word, rest []byte) {
	word, _, _ = bytes.Cut(line, []byte(" "))
	word, _, _ = bytes.Cut(word, []byte("\t"))
	return word, bytes.TrimSpace(line[len(word):])
}

func appendDescription(b []byte, d Description) []byte {
	if name := strings.Join(strings.Fields(d.Name), " "); name != "" {
		b = appendList(b, "name", []string{name})
	}
	b = appendList(b, "role", []string{d.Role.String()})
	b = appendList(b, "profiles", d.Profiles)
	b = appendList(b, "services", d.Services.Words())
	b = appendList(b, "settings", d.Settings)
	if d.BasicRate {
		b = appendList(b, "rate", []string{"basic"})
	}
	if len(d.Discriminators) > 0 {
		b = fmt.Appendf(b, "discriminators % x\n", d.Discriminators)
	}
	return b
}

func appendList[Word ~string](b []byte, key string, words []Word) []byte {
	if len(words) == 0 {
		return b
	}
	b = append(b, key...)
	for _, word := range words {
		b = append(append(b, ' '), word...)
	}
	return append(b, '\n')
}

// parseLine reads one line of the answer to hello. Unknown keys are ignored,
// so that an adapter written for a later release still works.
func (d *Description) parseLine(words []string) (err error) {
	key, args := strings.ToLower(words[0]), words[1:]
	if key != "name" {
		args = strings.Fields(strings.ToLower(strings.Join(args, " ")))
	}
	switch key {
	case "name":
		d.Name = strings.Join(args, " ")
	case "role":
		var user bool
		if user, err = parseEither(args, "network", "user"); user {
			d.Role = codec.User
		}
	case "rate":
		d.BasicRate, err = parseEither(args, "primary", "basic")
	case "discriminators":
		d.Discriminators, err = parseDiscriminators(args)
	case coverageWord:
		d.Coverage = true
	case "profiles":
		d.Profiles = append(d.Profiles, convert[profile.Name](args)...)
	case "settings":
		d.Settings = append(d.Settings, convert[profile.Key](args)...)
	case "services":
		if d.Services, err = profile.ParseServices(args); len(args) == 0 {
			err = errors.New("expected at least one of implicit, 1, 2 and 3")
		}
	}
	return err
}

func parseEither(args []string, no, yes string) (bool, error) {
	word := strings.Join(args, " ")
	if word != no && word != yes {
		return false, fmt.Errorf("expected %s or %s", no, yes)
	}
	return word == yes, nil
}

func convert[Word ~string](words []string) []Word {
	out := make([]Word, len(words))
	for i, word := range words {
		out[i] = Word(word)
	}
	return out
}
