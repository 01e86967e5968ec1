package sip

import "bytes"

const version = "SIP/2.0"

// A Method is that of a request.
type Method string

// The methods that have a part in a call.
const (
	Invite Method = "INVITE"
	Ack    Method = "ACK"
	Bye    Method = "BYE"
	Cancel Method = "CANCEL"
	Refer  Method = "REFER"
	Notify Method = "NOTIFY"
	Prack  Method = "PRACK"
	Update Method = "UPDATE"
	Info   Method = "INFO"
)

// commonMethods has PRACK before ACK, with which it ends.
var commonMethods = [...]Method{
	Invite, Prack, Ack, Bye, Cancel, "OPTIONS", "REGISTER", Update, Info, Refer, Notify, "SUBSCRIBE", "MESSAGE", "PUBLISH",
}

func methodOf(name []byte) Method {
	for _, known := range &commonMethods {
		if string(name) == string(known) {
			return known
		}
	}
	return Method(name)
}

// A StartLine is a request line or a status line.
type StartLine struct {
	// Method is empty in a response.
	Method     Method
	RequestURI URI
	// Status is 0 in a request.
	Status int
	Phrase []byte
}

// IsRequest reports whether the line is a request's.
func (s *StartLine) IsRequest() bool { return s.Method != "" }

// ParseStartLine reads a line that has lost its end.
func ParseStartLine(line []byte) (StartLine, bool) {
	if len(line) > len(version) && equalFold(line[:len(version)], version) {
		status, phrase, _ := cutNumber(trim(line[len(version):]))
		spaced := isBlank(line[len(version)]) && (len(phrase) == 0 || isBlank(phrase[0]))
		if !spaced || status < 100 || status > 699 {
			return StartLine{}, false
		}
		return StartLine{Status: int(status), Phrase: trim(phrase)}, true
	}
	n := methodLength(line)
	rest := trim(line[n:])
	end := len(rest) - len(version)
	if n == 0 || end < 2 || !isBlank(rest[end-1]) || !equalFold(rest[end:], version) {
		return StartLine{}, false
	}
	// A URI has no blank, but one that somebody has blanked out may.
	uri := trim(rest[:end])
	if scheme, _, _ := bytes.Cut(uri, []byte(":")); bytes.IndexByte(scheme, ' ') >= 0 {
		return StartLine{}, false
	}
	return StartLine{Method: methodOf(line[:n]), RequestURI: uri}, true
}

// methodLength returns the length of the word in capitals that starts line and is followed by a blank, or 0.
func methodLength(line []byte) int {
	const longest = 32
	for i, c := range line {
		if isBlank(c) {
			return i
		}
		if inMethod := c-'A' < 26 || i > 0 && c == '-'; !inMethod || i == longest {
			break
		}
	}
	return 0
}

// Starts reports whether text starts with a request or status line. It is quick to refuse other traffic.
func Starts(text []byte) bool {
	if len(text) < len(version) || text[0]-'A' >= 26 {
		return false
	}
	line, _ := cutLine(text)
	_, ok := ParseStartLine(line)
	return ok
}
