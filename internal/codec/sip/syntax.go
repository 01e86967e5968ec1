package sip

import (
	"bytes"
	"encoding/hex"
	"math"
)

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

func trim(b []byte) []byte {
	for len(b) > 0 && isBlank(b[0]) {
		b = b[1:]
	}
	for len(b) > 0 && isBlank(b[len(b)-1]) {
		b = b[:len(b)-1]
	}
	return b
}

// equalFold compares without regard to the case of ASCII letters.
func equalFold(b []byte, s string) bool {
	if len(b) != len(s) {
		return false
	}
	for i, c := range b {
		if sameLetter := c^s[i] == 0x20 && (c|0x20)-'a' < 26; c != s[i] && !sameLetter {
			return false
		}
	}
	return true
}

// cutNumber reads the decimal number that starts b.
func cutNumber(b []byte) (n uint32, rest []byte, ok bool) {
	var value uint64
	i := 0
	for ; i < len(b) && b[i]-'0' < 10; i++ {
		if value = value*10 + uint64(b[i]-'0'); value > math.MaxUint32 {
			return 0, b, false
		}
	}
	return uint32(value), b[i:], i > 0
}

// indexOutside finds the first c that is in neither quotes nor angle brackets, or returns -1.
func indexOutside(b []byte, c byte) int {
	first := bytes.IndexByte(b, c)
	if first < 0 || bytes.IndexByte(b[:first], '"') < 0 && bytes.IndexByte(b[:first], '<') < 0 {
		return first
	}
	for i := 0; i < len(b); i++ {
		switch b[i] {
		case c:
			return i
		case '"':
			for i++; i < len(b) && b[i] != '"'; i++ {
				if b[i] == '\\' {
					i++
				}
			}
		case '<':
			for i < len(b) && b[i] != '>' {
				i++
			}
		}
	}
	return -1
}

// cutOutside splits b at the separator that indexOutside finds, and trims what comes before.
func cutOutside(b []byte, separator byte) (before, after []byte) {
	if i := indexOutside(b, separator); i >= 0 {
		return trim(b[:i]), b[i+1:]
	}
	return trim(b), nil
}

// unquote returns what a quoted string stands for, and other text as it is.
func unquote(b []byte) []byte {
	if len(b) < 2 || b[0] != '"' || b[len(b)-1] != '"' {
		return b
	}
	b = b[1 : len(b)-1]
	if bytes.IndexByte(b, '\\') < 0 {
		return b
	}
	plain := make([]byte, 0, len(b))
	for i := 0; i < len(b); i++ {
		if b[i] == '\\' && i+1 < len(b) {
			i++
		}
		plain = append(plain, b[i])
	}
	return plain
}

// unescape undoes percent-escaping, and leaves a percent sign that starts no escape.
func unescape(b []byte) []byte {
	if bytes.IndexByte(b, '%') < 0 {
		return b
	}
	plain := make([]byte, 0, len(b))
	for i := 0; i < len(b); i++ {
		if b[i] == '%' && i+2 < len(b) {
			if longer, err := hex.AppendDecode(plain, b[i+1:i+3]); err == nil {
				plain, i = longer, i+2
				continue
			}
		}
		plain = append(plain, b[i])
	}
	return plain
}

// Params are parameters, with semicolons between them.
type Params []byte

// Split parts a header's value from its parameters.
func Split(value []byte) ([]byte, Params) { return cutOutside(value, ';') }

// Get returns the unquoted value of a parameter, or nil.
func (p Params) Get(name string) []byte {
	for len(p) > 0 {
		var key, value []byte
		if key, value, p = p.cut(); equalFold(key, name) {
			return value
		}
	}
	return nil
}

// cut takes off the first parameter.
func (p Params) cut() (name, value []byte, rest Params) {
	name, rest = cutOutside(p, ';')
	if i := bytes.IndexByte(name, '='); i >= 0 {
		return trim(name[:i]), unquote(trim(name[i+1:])), rest
	}
	return name, nil, rest
}
