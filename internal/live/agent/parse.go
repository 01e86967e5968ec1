package agent

import (
	"bytes"
	"slices"
	"strings"

	"github.com/emiago/sipgo/sip"
)

var parser = sip.NewParser()

// parse reads the message at the start of octets, and returns how many it has.
func parse(octets []byte, isStream bool) (_ sip.Message, size int, _ error) {
	tidy := tidied(octets)
	m, size, err := parser.Parse(tidy, isStream)
	return m, size + len(octets) - len(tidy), err
}

// routing are the headers by which a message is matched and sent on.
var routing = []string{"via", "v", "from", "f", "to", "t", "contact", "m", "cseq", "route", "record-route"}

// tidied takes out of the routing headers the white space that RFC 3261 25.1 allows, and sipgo misreads.
func tidied(octets []byte) []byte {
	tidy := make([]byte, 0, len(octets))
	for {
		size := headerSize(octets)
		if size <= 0 {
			return append(tidy, octets...)
		}
		name, value, _ := bytes.Cut(octets[:size], []byte(":"))
		if slices.Contains(routing, strings.ToLower(string(bytes.TrimSpace(name)))) {
			tidy = appendTight(append(append(tidy, name...), ':'), value)
		} else {
			tidy = append(tidy, octets[:size]...)
		}
		tidy, octets = append(tidy, "\r\n"...), octets[size+len("\r\n"):]
	}
}

// headerSize is that of the first line with those that continue it, or -1 if it does not end.
func headerSize(octets []byte) int {
	for size := 0; ; size += len("\r\n") {
		n := bytes.Index(octets[size:], []byte("\r\n"))
		if n < 0 {
			return -1
		}
		size += n
		if next := size + len("\r\n"); size == 0 || next == len(octets) || octets[next] != ' ' && octets[next] != '\t' {
			return size
		}
	}
}

// appendTight leaves one space between words, and none beside a separator. It keeps what is quoted.
func appendTight(tidy, value []byte) []byte {
	isSeparator := func(b byte) bool { return strings.IndexByte(";=/:,", b) >= 0 }
	var isQuoted, isEscaped, isSpaceDue bool
	for _, b := range value {
		if !isQuoted && strings.IndexByte(" \t\r\n", b) >= 0 {
			isSpaceDue = true
			continue
		}
		if isSpaceDue && !isSeparator(b) && !isSeparator(tidy[len(tidy)-1]) {
			tidy = append(tidy, ' ')
		}
		tidy, isSpaceDue = append(tidy, b), false
		isQuoted, isEscaped = isQuoted != (b == '"' && !isEscaped), b == '\\' && !isEscaped
	}
	return tidy
}
