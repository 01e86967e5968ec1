package scenario

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
)

// The line that opens a scenario is header and then version.
const (
	header  = "uusfuzz scenario"
	version = "1"
)

// String returns the text of s, which [Parse] reads back.
func (s *Scenario) String() string {
	var b strings.Builder
	for _, comment := range s.Comment {
		for line := range strings.SplitSeq(newlines.Replace(comment), "\n") {
			b.WriteString(strings.TrimSpace("# "+line) + "\n")
		}
	}
	fmt.Fprintf(&b, "%s %s\nprofile %s\n", header, version, s.Profile.Name)
	if words := s.Settings.Words(); len(words) > 0 {
		fmt.Fprintf(&b, "settings %s\n", strings.Join(words, " "))
	}
	b.WriteString("\n")
	several := slices.ContainsFunc(s.Steps, func(step Step) bool { return step.CallNumber() > 1 })
	for i := range s.Steps {
		b.WriteString(s.Steps[i].line(several) + "\n")
	}
	return b.String()
}

// String returns the step's line.
func (s *Step) String() string { return s.line(s.CallNumber() > 1) }

func (s *Step) line(withCall bool) string {
	switch s.Kind {
	case Wait:
		if s.Duration%time.Second == 0 {
			return fmt.Sprintf("wait %ds", s.Duration/time.Second)
		}
		return fmt.Sprintf("wait %dms", s.Duration.Milliseconds())
	case Raw:
		return strings.TrimSpace(fmt.Sprintf("%s raw %x", s.From, s.Octets))
	case Reset:
		return "reset"
	case Send:
	}
	words := []string{s.From.String()}
	if withCall {
		words = append(words, fmt.Sprintf("call %d", s.CallNumber()))
	}
	if s.Times() > 1 {
		words = append(words, fmt.Sprintf("%dx", s.Count))
	}
	if s.Type.Known() {
		words = append(words, s.Type.String())
	} else {
		words = append(words, fmt.Sprintf("type 0x%02x", uint8(s.Type)))
	}
	return strings.TrimSpace(strings.Join(words, " ") + " " + strings.Join(s.items(), ", "))
}

func (m *Message) items() []string {
	var items []string
	add := func(present bool, item string) {
		if present {
			items = append(items, item)
		}
	}
	add(m.Cause != 0, "cause "+strconv.Itoa(int(m.Cause)))
	add(m.State != 0, "state "+strconv.Itoa(int(m.State)))
	for _, c := range m.Components {
		items = append(items, c.item())
	}
	add(m.Separate, "separate")
	if m.HasUserUser {
		items = append(items, "data "+formatUserUser(m.UserUser))
	}
	add(m.MoreData, "more-data")
	add(m.Extra != "", "element "+hex.EncodeToString([]byte(m.Extra)))
	add(m.Bare, "bare")
	add(m.Cut > 0, "cut "+strconv.Itoa(m.Cut))
	return items
}

var componentWords = map[ComponentKind]string{
	Request: "request", Accept: "accept", Reject: "reject", Unrecognized: "unrecognized",
	Operation: "operation", RawComponent: "component",
}

func (c Component) item() string {
	text := componentWords[c.Kind]
	switch c.Kind {
	case RawComponent:
		return fmt.Sprintf("%s %x", text, c.Octets)
	case Operation:
		text += fmt.Sprintf(" %d", c.Code)
	case Request, Accept, Reject, Unrecognized:
		text += fmt.Sprintf(" %d", c.Service)
	}
	if c.Kind == Request && c.Required {
		text += " required"
	} else if c.Kind == Request {
		text += " preferred"
	}
	if c.HasID {
		text += fmt.Sprintf(" id %d", c.ID)
	}
	if c.True != 0 {
		text += fmt.Sprintf(" true 0x%02x", c.True)
	}
	switch c.Form {
	case codec.Shortest:
	case codec.Long:
		text += " long"
	case codec.Indefinite:
		text += " indefinite"
	default:
		text += fmt.Sprintf(" long %d", c.Form)
	}
	return text
}

// minRun is the shortest run of one octet that is written with a count.
const minRun = 6

func formatUserUser(contents Octets) string {
	if contents == "" {
		return "empty"
	}
	var parts []string
	data := string(contents[1:])
	if codec.Discriminator(contents[0]) != codec.IA5 {
		parts = append(parts, fmt.Sprintf("0x%02x", contents[0]))
	} else if data == "" {
		return `""`
	}
	start := 0
	for i := 0; i < len(data); {
		run := 1
		for i+run < len(data) && data[i+run] == data[i] {
			run++
		}
		if run >= minRun {
			parts = appendPart(parts, data[start:i], "")
			parts = appendPart(parts, data[i:i+1], "*"+strconv.Itoa(run))
			start = i + run
		}
		i += run
	}
	return strings.Join(appendPart(parts, data[start:], ""), " ")
}

// appendPart writes data as text if most of it is printable, and otherwise in hex.
func appendPart(parts []string, data, suffix string) []string {
	var text strings.Builder
	printable := 0
	for _, b := range []byte(data) {
		if b < ' ' || b > '~' || b == '"' || b == '\\' {
			fmt.Fprintf(&text, `\x%02x`, b)
		} else {
			text.WriteByte(b)
			printable++
		}
	}
	switch {
	case data == "":
		return parts
	case 2*printable >= len(data):
		return append(parts, `"`+text.String()+`"`+suffix)
	default:
		return append(parts, fmt.Sprintf("%x%s", data, suffix))
	}
}
