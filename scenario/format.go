package scenario

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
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
	if s.Role == codec.User {
		b.WriteString("role user\n")
	}
	if words := s.Settings.Words(); len(words) > 0 {
		fmt.Fprintf(&b, "settings %s\n", strings.Join(words, " "))
	}
	b.WriteString("\n")
	for _, line := range s.Lines() {
		b.WriteString(line + "\n")
	}
	return b.String()
}

// String returns the step's line, as it is in a scenario for a network.
func (s *Step) String() string { return s.line(&Scenario{Profile: profile.Q957}, s.CallNumber() > 1) }

// terminalPeers names A and B in a scenario for a terminal.
var terminalPeers = [...]string{codec.A: "network", codec.B: "application"}

// sender names who acts in the step.
func (s *Step) sender(role codec.Side) string {
	if role == codec.User {
		return terminalPeers[s.From&1]
	}
	return codec.Frame{Interface: s.From, Terminal: s.Terminal}.Place()
}

// callConfirmed is what GSM calls a user's CALL PROCEEDING.
const callConfirmed = "CALL CONFIRMED"

func (s *Step) line(in *Scenario, withCall bool) string {
	switch s.Kind {
	case Wait:
		if s.Duration > 0 && s.Duration%time.Hour == 0 {
			return fmt.Sprintf("wait %dh", s.Duration/time.Hour)
		} else if s.Duration%time.Second == 0 {
			return fmt.Sprintf("wait %ds", s.Duration/time.Second)
		}
		return fmt.Sprintf("wait %dms", s.Duration.Milliseconds())
	case Raw:
		return strings.TrimSpace(fmt.Sprintf("%s raw %x", s.sender(in.Role), s.Octets))
	case Reset:
		return "reset"
	case Send:
	}
	words := []string{s.sender(in.Role)}
	if withCall {
		words = append(words, fmt.Sprintf("call %d", s.CallNumber()))
	}
	if s.Times() > 1 {
		words = append(words, fmt.Sprintf("%dx", s.Count))
	}
	return strings.TrimSpace(strings.Join(append(words, s.typeName(in.Profile)), " ") + " " + strings.Join(s.items(), ", "))
}

func (s *Step) typeName(p *profile.Profile) string {
	switch t := s.Type; {
	case t == codec.MsgCallProceeding && s.From == codec.B && p.Has(profile.Confirmation):
		return callConfirmed
	case t.Known() && t.In(p.Protocol) == t:
		return t.String()
	case t == codec.MsgHold.In(p.Protocol):
		return codec.MsgHold.String()
	case t == codec.MsgRetrieve.In(p.Protocol):
		return codec.MsgRetrieve.String()
	default:
		return fmt.Sprintf("type 0x%02x", uint8(t))
	}
}

// A wordList gathers the parts of a line.
type wordList []string

func (w *wordList) addIf(present bool, word string) {
	if present {
		*w = append(*w, word)
	}
}

func (m *Message) items() []string {
	var items wordList
	items.addIf(m.NewCall, "new-call")
	items.addIf(m.Refers, "refer")
	if m.Reference != 0 {
		items = append(items, "reference "+strconv.Itoa(int(m.Reference)))
	}
	items.addIf(m.Cause != 0, "cause "+strconv.Itoa(int(m.Cause)))
	items.addIf(m.State != 0, "state "+strconv.Itoa(int(m.State)))
	items.addIf(m.Progress != 0, "progress "+strconv.Itoa(int(m.Progress)))
	items.addIf(m.Ready, "ready")
	items.addIf(m.Overlap, "overlap")
	for _, c := range m.Components {
		items = append(items, c.item())
	}
	items.addIf(m.Separate, "separate")
	items.addIf(m.SSVersion != 0, "ss-version "+strconv.Itoa(int(m.SSVersion)))
	for _, d := range m.Details {
		items = append(items, d.item())
	}
	if m.HasUserUser {
		items = append(items, "data "+formatUserUser(m.UserUser))
	}
	if m.Header != 0 {
		items = append(items, "header "+m.Header.String())
	}
	items.addIf(m.MoreData, "more-data")
	items.addIf(m.Extra != "", "element "+hex.EncodeToString([]byte(m.Extra)))
	items.addIf(m.Bare, "bare")
	items.addIf(m.Cut > 0, "cut "+strconv.Itoa(m.Cut))
	return items
}

var componentWords = map[ComponentKind]string{
	Request: "request", Accept: "accept", Reject: "reject", Unrecognized: "unrecognized",
	Operation: "operation", RawComponent: "component", Refuse: "refuse",
	DTMF: "dtmf", Handover: "handover", Registration: "registration", Challenge: "challenge",
	Response: "response", WrongResponse: "wrong-response", Failure: "error", Unreadable: "unreadable", Success: "success",
}

var flawWords = map[Flaw]string{FirstOctet: "first-octet", LastOctet: "last-octet", OctetMissing: "short"}

func (c Component) item() string {
	words := wordList{componentWords[c.Kind]}
	switch c.Kind {
	case RawComponent:
		return fmt.Sprintf("%s %x", words[0], c.Octets)
	case Operation, Handover, Failure:
		words = append(words, strconv.Itoa(int(c.Code)))
	case Request, Accept, Reject, Unrecognized, Refuse:
		words = append(words, strconv.Itoa(int(c.Service)))
	case DTMF:
		words = append(words, cmp.Or(strings.Join(appendPart(nil, string(c.Octets), ""), ""), `""`))
	default:
	}
	words.addIf(c.Kind == Request && c.Required, "required")
	words.addIf(c.Kind == Request && !c.Required, "preferred")
	words.addIf(c.HasID, "id "+strconv.Itoa(int(c.ID)))
	words.addIf(c.Clash, "clash")
	words.addIf(c.NoArgument, "no-argument")
	words.addIf(c.True != 0, "true 0x"+hex.EncodeToString([]byte{c.True}))
	words.addIf(c.Extension != 0 && (c.Kind == Request || c.Kind == Operation), "extension "+strconv.Itoa(int(c.Extension)))
	words.addIf(c.Split && c.Kind == DTMF, "split")
	words.addIf(flawWords[c.Flaw] != "" && c.Kind == WrongResponse, flawWords[c.Flaw])
	switch c.Form {
	case codec.Shortest:
	case codec.Long:
		words = append(words, "long")
	case codec.Indefinite:
		words = append(words, "indefinite")
	default:
		words = append(words, fmt.Sprintf("long %d", c.Form))
	}
	return strings.Join(words, " ")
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
	return strings.Join(appendParts(parts, data), " ")
}

// appendParts writes data as parts, with a count for each run of one octet.
func appendParts(parts []string, data string) []string {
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
	return appendPart(parts, data[start:], "")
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
