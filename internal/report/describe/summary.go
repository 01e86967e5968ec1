package describe

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/codec/payload"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/profile"
)

// What a summary shows before it abbreviates.
const (
	maxParts      = 6
	maxHexOctets  = 8
	maxTextLength = 20
)

// Summary returns one short line for a ladder diagram: the message type and
// what bears on UUS, without the call reference.
func Summary(p *profile.Profile, octets []byte, from codec.Side) string {
	var m codec.Message
	switch err := p.Decode(&m, octets, from); {
	case len(octets) == 0:
		return "empty message"
	case err != nil && !errors.Is(err, codec.ErrTruncated):
		return "malformed header " + shortHex(octets)
	}
	var parts []string
	for _, e := range m.Elements {
		if e.Is(codec.IEFacility) {
			parts = append(parts, summarizeFacility(p, e)...)
		} else if part, err := summarizeElement(e, p.UserUserLimit(m.Type)); err != nil {
			parts = append(parts, "malformed "+e.Name())
		} else if part != "" {
			parts = append(parts, part)
		}
	}
	if len(parts) > maxParts {
		parts = append(parts[:maxParts-1], fmt.Sprintf("and %d more", len(parts)-maxParts+1))
	}
	if e, ok := m.TruncatedElement(); ok {
		parts = append(parts, "truncated "+e.Name())
	}
	return strings.TrimSpace(m.TypeName() + " " + strings.Join(parts, ", "))
}

// An element with more than longElement octets may be what overflows a buffer.
const longElement = 32

// summarizeElement returns "" for a short element that does not bear on UUS.
func summarizeElement(e codec.Element, limit int) (string, error) {
	switch {
	case e.Is(codec.IEUserUser):
		return summarizeUserUser(e, limit), nil
	case e.Is(codec.IEMoreData):
		return "more data", nil
	case e.Is(codec.IECause):
		cause, err := e.Cause()
		return cause.Value.String(), err
	case e.Is(codec.IECongestionLevel):
		level, err := e.CongestionLevel()
		return level.String(), err
	case e.Is(codec.IEProgressIndicator):
		progress, err := e.ProgressIndicator()
		return fmt.Sprintf("progress %d", progress.Description), err
	case len(e.Contents) > longElement:
		return fmt.Sprintf("%s (%s)", e.Name(), octetCount(len(e.Contents))), nil
	}
	return "", nil
}

func summarizeUserUser(e codec.Element, limit int) string {
	u, err := e.UserUser()
	if err != nil {
		return "empty User-user"
	}
	if overall(e) > limit {
		return shortData(u) + " too long"
	}
	return shortData(u)
}

// Data is a piece of user data in any protocol, as [Summary] shows it.
func Data(d *hop.Data) string {
	contents := d.Contents()
	u := codec.UserUser{Discriminator: codec.Discriminator(contents[0]), Data: contents[1:]}
	if _, hasLayout := payload.Decode(u); hasLayout || !d.Bare {
		return shortData(u)
	}
	return strings.TrimSpace("data " + shortHex(d.Octets))
}

func shortData(u codec.UserUser) string {
	if p, ok := payload.Decode(u); ok {
		return fmt.Sprintf("data %s (%s)", shortPayload(p), octetCount(len(u.Data)))
	} else if u.Discriminator != codec.IA5 {
		return strings.TrimSpace(fmt.Sprintf("data 0x%02x %s", uint8(u.Discriminator), shortHex(u.Data)))
	}
	return "data " + shortText(u.Data)
}

func summarizeFacility(p *profile.Profile, e codec.Element) []string {
	var f codec.Facility
	err := f.Decode(e)
	switch {
	case len(f.Components) > 0:
	case err == nil || len(e.Contents) == 0:
		return []string{"empty Facility"}
	default:
		return []string{"unreadable Facility"}
	}
	parts := make([]string, len(f.Components))
	for i := range f.Components {
		parts[i] = summarizeComponent(p, &f.Components[i])
	}
	return parts
}

var shortKinds = map[codec.ComponentKind]string{
	codec.Invoke:       "invoke",
	codec.ReturnResult: "result",
	codec.ReturnError:  "error",
	codec.Reject:       "reject",
}

func summarizeComponent(p *profile.Profile, c *codec.Component) string {
	head := cmp.Or(shortKinds[c.Kind], "component")
	if !c.NoInvokeID {
		head += " " + strconv.Itoa(int(c.InvokeID))
	}
	switch {
	case c.Damage != nil:
		return "malformed " + head
	case c.Kind == codec.ReturnResult:
		return head
	case c.Kind == codec.ReturnError:
		return head + ": " + cmp.Or(errorName(p, c.Code), "value "+c.Code.String())
	case c.Kind == codec.Reject:
		return head + ": " + c.Problem.String()
	case c.Code.CellOperation() != 0:
		return head + ": " + c.Code.CellOperation().String()
	case !c.Code.Equal(p.Operation):
		return head + ": operation " + c.Code.String()
	}
	request, err := p.Request.Decode(c)
	if err != nil {
		return head + ": malformed request"
	}
	return head + ": " + request.String()
}

// shortPayload names the layout, and the number that a reader would look for.
func shortPayload(p payload.Payload) string {
	switch {
	case p.UCID() != "":
		return "UCID " + p.UCID()
	case p.FunctionalNumber() != "" && len(p.FunctionalNumber()) <= maxTextLength:
		return p.Name + " " + p.FunctionalNumber()
	}
	return p.Name
}

func shortHex(data []byte) string {
	if len(data) <= maxHexOctets {
		return hex.EncodeToString(data)
	}
	return fmt.Sprintf("%x... (%s)", data[:maxHexOctets/2], octetCount(len(data)))
}

// shortText goes by the quoted length, since an escape takes four columns.
func shortText(data []byte) string {
	const quotes = 2
	if text := quote(data); len(text) <= maxTextLength+quotes {
		return text
	}
	n := min(len(data), maxTextLength/2)
	for len(quote(data[:n])) > maxTextLength/2+quotes {
		n--
	}
	return fmt.Sprintf("%s... (%s)", quote(data[:n]), octetCount(len(data)))
}
