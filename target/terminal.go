package target

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
)

// A Terminal is a [Target] with the role [codec.User]. Its one interface is A: Send
// hands it a message from the network. The harness is also its application.
type Terminal interface {
	Target
	// Ask has the application ask for something, and returns as Send does.
	Ask(p codec.Primitive) ([]codec.Frame, error)
	// Told returns what the application was told during the last Send, Wait or Ask, in
	// order. The caller reads it only until its next call of those.
	Told() []codec.Primitive
}

// The words that open the line of a primitive.
const (
	askWord  = "ask"
	tellWord = "tell"
)

// Ask implements [Terminal].
func (p *Process) Ask(request codec.Primitive) ([]codec.Frame, error) {
	if p.description.Role != codec.User {
		return nil, p.named(errNoApplication)
	}
	p.request = appendPrimitive(p.request[:0], askWord, request)
	return p.askForFrames()
}

// Told implements [Terminal].
func (p *Process) Told() []codec.Primitive { return p.told }

var errNoApplication = errors.New("only a target with the role user has an application")

func appendPrimitive(b []byte, opening string, p codec.Primitive) []byte {
	return fmt.Appendf(b, "%s %v\n", opening, p)
}

func parseTell(line []byte) (codec.Primitive, error) {
	return parsePrimitive(line, codec.TellOffered, codec.TellRefused)
}

// parsePrimitive reads what follows ask or tell, as one of the kinds from first to last.
func parsePrimitive(line []byte, first, last codec.PrimitiveKind) (p codec.Primitive, _ error) {
	word, rest := cutWord(line)
	var known []string
	for kind := first; kind <= last; kind++ {
		if known = append(known, kind.String()); kind.String() == string(word) {
			p.Kind = kind
		}
	}
	switch p.Kind {
	case 0:
		return p, fmt.Errorf("expected one of %s", strings.Join(known, ", "))
	case codec.TellRefused:
		p.Reason = string(rest)
		return p, nil
	default:
	}
	word, rest = cutWord(rest)
	call, err := strconv.ParseUint(string(word), 10, 32)
	if err != nil || call == 0 {
		return p, fmt.Errorf("expected the number of a call, from 1, after %v", p.Kind)
	}
	p.Call = codec.CallID(call)
	for item := range strings.FieldsSeq(string(rest)) {
		if err := parseItem(&p, item); err != nil {
			return p, err
		}
	}
	return p, nil
}

// parseItem reads one item into p. An empty value is the same as no item.
func parseItem(p *codec.Primitive, item string) (err error) {
	key, value, _ := strings.Cut(item, "=")
	switch {
	case item == "more-data":
		p.MoreData = true
	case key == "data" && p.UserUser == nil:
		if p.UserUser, err = hex.AppendDecode(nil, []byte(value)); err != nil {
			return errors.New("expected pairs of hex digits after data=")
		}
	case key == "cause":
		cause, err := strconv.ParseUint(value, 10, 7)
		if err != nil && value != "" {
			return errors.New("expected a number from 0 to 127 after cause=")
		}
		p.Cause = codec.CauseValue(cause)
	case key == "digits":
		p.Digits = value
	case key == "accept":
		p.Accept, err = appendServices(p.Accept, value)
	case key == "reject":
		p.Reject, err = appendServices(p.Reject, value)
	case key == "preferred", key == "required":
		var services []codec.Service
		services, err = appendServices(nil, value)
		for _, s := range services {
			p.Requests = append(p.Requests, codec.Request{Service: s, Required: key == "required"})
		}
	default:
		return errors.New("expected data= (once), more-data, cause=, preferred=, required=, accept=, reject= or digits=")
	}
	return err
}

func appendServices(services []codec.Service, list string) ([]codec.Service, error) {
	for word := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' }) {
		s := codec.Service(word[0] - '0')
		if len(word) > 1 || !s.Valid() {
			return nil, errors.New("expected a list of services, such as 1,3")
		}
		services = append(services, s)
	}
	return services, nil
}

func parseDiscriminators(words []string) ([]codec.Discriminator, error) {
	list := make([]codec.Discriminator, len(words))
	for i, word := range words {
		n, err := strconv.ParseUint(strings.TrimPrefix(word, "0x"), 16, 8)
		if err != nil {
			return nil, errors.New("expected octets in hex, such as 00 04")
		}
		list[i] = codec.Discriminator(n)
	}
	return list, nil
}
