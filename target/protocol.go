package target

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

const (
	protocolVersion = "1"
	endOfAnswer     = "."
	byteOrderMark   = "\uFEFF"
	// maxLine is far above the 260 octets of a LAPD frame.
	maxLine = 64 << 10
)

var errLineTooLong = fmt.Errorf("a line is longer than %d octets", maxLine)

// quoteLine makes a line safe and short enough for an error message.
func quoteLine(line string) string {
	const most = 120
	if len(line) > most {
		return strconv.Quote(line[:most]) + "..."
	}
	return strconv.Quote(line)
}

func appendFrame(b []byte, f codec.Frame) []byte {
	b = append(append(b, f.Interface.String()...), ' ')
	return append(hex.AppendEncode(b, f.Octets), '\n')
}

func parseFrame(words []string) (codec.Frame, error) {
	var f codec.Frame
	switch words[0] {
	case "A":
	case "B":
		f.Interface = codec.B
	default:
		return f, errors.New(`expected "A HEX", "B HEX" or "."`)
	}
	var err error
	if f.Octets, err = hex.DecodeString(strings.Join(words[1:], "")); err != nil {
		return f, errors.New("expected pairs of hex digits after " + words[0])
	}
	return f, nil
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
	key, args := words[0], words[1:]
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
