package scenario

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
)

// maxContents is what the length octet of an element can count.
const maxContents = math.MaxUint8

// parseItems reads what a message holds: items with commas between them.
func parseItems(t *tokens, m *Message) error {
	seen := map[string]bool{}
	for len(*t) > 0 {
		word := t.peek()
		if c, ok, err := parseComponent(t); ok {
			if err != nil {
				return err
			}
			m.Components = append(m.Components, c)
		} else if err := parseItem(t, m); err != nil {
			return err
		} else if seen[word] {
			return fmt.Errorf("%s is given twice", word)
		}
		seen[word] = true
		if len(*t) > 0 && !t.accept(",") {
			return t.expected("a comma")
		}
	}
	if m.State != 0 && m.Type != codec.MsgStatus {
		return errors.New("only STATUS has a state")
	}
	if (m.NewCall || m.Reference != 0) && m.Type != codec.MsgSetup {
		return errors.New("only SETUP has new-call or a reference")
	}
	return nil
}

func parseItem(t *tokens, m *Message) (err error) {
	const maxCause, maxState = 127, 63
	if ok, err := parseDetail(t, m); ok {
		return err
	}
	switch {
	case t.accept("new-call"):
		m.NewCall = true
	case t.accept("reference"):
		m.Reference, err = number(t, "a call reference", codec.CallRefValue(MaxCall)+1, math.MaxInt16)
	case t.accept("data"):
		m.HasUserUser = true
		m.UserUser, err = parseUserUser(t)
	case t.accept("header"):
		m.Header, err = parseHeaderForm(t)
	case t.accept("refer"):
		m.Refers = true
	case t.accept("more-data"):
		m.MoreData = true
	case t.accept("cause"):
		m.Cause, err = number[codec.CauseValue](t, "a cause (without #)", 1, maxCause)
	case t.accept("state"):
		m.State, err = number[codec.CallState](t, "a call state", 0, maxState)
	case t.accept("progress"):
		m.Progress, err = number[codec.ProgressDescription](t, "a progress description", 1, maxCause)
	case t.accept("ready"):
		m.Ready = true
	case t.accept("overlap"):
		m.Overlap = true
	case t.accept("ss-version"):
		m.SSVersion, err = number[codec.SSVersion](t, "a version", 1, math.MaxUint8)
	case t.accept("separate"):
		m.Separate = true
	case t.accept("element"):
		m.Extra, err = t.hexWords()
	case t.accept("bare"):
		m.Bare = true
	case t.accept("cut"):
		m.Cut, err = number(t, "a number of octets", 1, maxRaw)
	default:
		err = t.expected("an item such as data, more-data, cause, request, accept or reject")
	}
	return err
}

func parseUserUser(t *tokens) (contents Octets, err error) {
	if t.accept("empty") {
		return "", nil
	}
	discriminator := codec.IA5
	if strings.HasPrefix(t.peek(), "0x") {
		if discriminator, err = number[codec.Discriminator](t, "a discriminator", 0, math.MaxUint8); err != nil {
			return "", err
		}
	} else if t.atItemEnd() {
		return "", t.expected(`"text", hex digits or empty`)
	}
	return parseParts(t, Octets([]byte{byte(discriminator)}), fmt.Errorf("a User-user element holds at most %d octets of data", maxContents-1))
}

// parseParts adds the rest of an item to the contents of an element.
func parseParts(t *tokens, contents Octets, tooLong error) (Octets, error) {
	for !t.atItemEnd() {
		part, err := parsePart(t)
		if err != nil {
			return "", t.expected(`"text", pairs of hex digits or a comma`)
		}
		times := 1
		if t.accept("*") {
			if times, err = number(t, "a count", 0, maxContents); err != nil {
				return "", err
			}
		}
		if len(contents)+times*len(part) > maxContents {
			return "", tooLong
		}
		contents += Octets(strings.Repeat(string(part), times))
	}
	return contents, nil
}

// parsePart reads text in quotes, or one word of hex digits.
func parsePart(t *tokens) (Octets, error) {
	if len(*t) == 0 || !(*t)[0].quoted {
		return t.hexWord()
	}
	defer t.skip()
	return Octets((*t)[0].text), nil
}

// parseComponent reads the next item if it is a component.
func parseComponent(t *tokens) (c Component, ok bool, err error) {
	for kind, word := range componentWords {
		if !ok && t.accept(word) {
			c.Kind, ok = kind, true
		}
	}
	if !ok {
		return c, false, nil
	}
	switch c.Kind {
	case RawComponent:
		c.Octets, err = t.hexWords()
	case Operation, Failure:
		c.Code, err = number[int32](t, "a local value", math.MinInt32, math.MaxInt32)
	case Handover:
		c.Code, err = number(t, "the number of a call", 1, int32(MaxCall))
	case DTMF:
		if c.Octets, err = parsePart(t); err != nil {
			err = t.expected(`the signals, such as "123#"`)
		}
	case Request:
		if c.Service, err = number[codec.Service](t, "a service", 0, math.MaxUint8); err != nil {
			break
		}
		if c.Required = t.accept("required"); !c.Required && !t.accept("preferred") {
			err = t.expected("preferred or required")
		}
	case Accept, Reject, Unrecognized, Refuse:
		c.Service, err = number(t, "a service", codec.Service1, codec.Service3)
	default:
	}
	for err == nil && !t.atItemEnd() {
		err = parseComponentOption(t, &c)
	}
	return c, true, err
}

func parseComponentOption(t *tokens, c *Component) (err error) {
	const maxLengthOctets = 126
	for flaw, word := range flawWords {
		if c.Kind == WrongResponse && t.accept(word) {
			c.Flaw = flaw
			return nil
		}
	}
	switch {
	case t.accept("id"):
		c.HasID = true
		c.ID, err = number[codec.InvokeID](t, "an invoke identifier", math.MinInt32, math.MaxInt32)
	case c.Kind == Request && t.accept("true"):
		c.True, err = number[uint8](t, "an octet", 1, math.MaxUint8)
	case (c.Kind == Request || c.Kind == Operation) && t.accept("extension"):
		c.Extension, err = number[uint8](t, "a number of octets", 1, math.MaxUint8)
	case c.Kind == DTMF && t.accept("split"):
		c.Split = true
	case t.accept("clash"):
		c.Clash = true
	case t.accept("no-argument"):
		c.NoArgument = true
	case t.accept("indefinite"):
		c.Form = codec.Indefinite
	case t.accept("long"):
		c.Form = codec.Long
		if next := t.peek(); next != "" && next[0] >= '0' && next[0] <= '9' {
			c.Form, err = number[codec.LengthForm](t, "a number of length octets", 1, maxLengthOctets)
		}
	default:
		err = t.expected("id, clash, no-argument, true, extension, split, first-octet, last-octet, short, long, indefinite or a comma")
	}
	return err
}
