package trace

import (
	"context"
	"errors"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/codec/isup"
	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	"github.com/uusfuzz/uusfuzz/internal/trace/layer3"
	"github.com/uusfuzz/uusfuzz/internal/trace/rotation"
	"github.com/uusfuzz/uusfuzz/internal/trace/stamp"
)

// A survey is a look at a file, to tell whether it is a trace and which it is a piece of.
type survey struct {
	File
	rotation.Piece[linkCall]
	// given is the index of the file that it was in, and place its own among all.
	given, place int
	kind         fileKind
	messages     int
	err          error
}

// A linkCall is a call as two files both name it.
type linkCall struct {
	link string
	layer3.Call
	// callID is a digest of SIP's, or of ISUP's circuit.
	callID uint32
	// caller keeps apart the two legs of a call, which may well have the same reference.
	caller codec.Side
}

// callersOf returns the sides that may have begun the call of a message.
func callersOf(m *Message, h layer3.Header) []codec.Side {
	sender, known := m.Sender()
	switch {
	case !known:
		return bothSides
	case h.ToOrigin == (sender == codec.User):
		return bothSides[1:]
	}
	return bothSides[:1]
}

// placeInCall returns a digest of the Call-ID, or 0 for a message that neither sets up a call nor ends one.
func placeInCall(m *sip.Message) (callID uint32, opens, closes bool) {
	_, method := m.CSeq()
	if method != sip.Invite && method != sip.Bye {
		return 0, false, false
	}
	opens = m.Method == sip.Invite && m.Tag(sip.To) == nil
	return digest(m.Get(sip.CallID)), opens, m.Status >= 300 || method == sip.Bye && m.Status >= 200
}

// placeOnCircuit is placeInCall for ISUP.
func placeOnCircuit(message []byte) (callID uint32, opens, closes bool) {
	circuit, t := message[:isup.HeaderLen-1], isup.Type(message[isup.HeaderLen-1])
	if !t.IsOfCall() {
		return 0, false, false
	}
	return digest(circuit), t == isup.IAM, t == isup.RLC
}

var bothSides = []codec.Side{codec.User, codec.Network}

// openingSize is how many messages are enough to find the calls that were under way.
const openingSize = 2000

var errSeenEnough = errors.New("seen enough")

// look reads the start of the file.
func (s *survey) look(ctx context.Context, options Options) {
	native := options
	native.NoTshark = true
	c := s.follow(ctx, native, openingSize)
	if !options.NoTshark && c.messages == 0 && c.kind != kindText {
		// All that is known of such a file comes from tshark, even whether it is a trace.
		native.NoTshark = false
		c = s.follow(ctx, native, openingSize)
	}
	s.kind, s.messages, s.err = c.kind, c.messages, c.err
	s.Piece = rotation.Piece[linkCall]{
		Name: s.File.Name, Start: c.start, Seen: c.Time, Period: stamp.Period(c.start), Strays: c.strays, Layout: c.layout,
		Routes: c.routes, Begun: c.begun,
		Ending: sync.OnceValue(func() rotation.Ending[linkCall] {
			if errors.Is(c.err, errSeenEnough) {
				c = s.follow(ctx, native, 0)
			}
			return c.Ending
		}),
	}
}

// A course is what some messages show of the calls at their two ends.
type course struct {
	rotation.Ending[linkCall]
	kind     fileKind
	layout   string
	start    time.Time
	strays   []linkCall
	routes   map[[2]string]bool
	begun    []string
	messages int
	err      error
}

func (c *course) noteRoute(l *Link) {
	hosts := l.Addresses
	for i, address := range hosts {
		if host, _, err := net.SplitHostPort(address); err == nil {
			hosts[i] = host
		}
	}
	if slices.Sort(hosts[:]); hosts[0] != "" && c.messages < openingSize {
		c.routes[hosts] = true
	}
}

// noteCallID keeps those of the first calls. Only a BYE ends one for good: after a refusal it may be tried again.
func (c *course) noteCallID(m *sip.Message, h layer3.Header) {
	const maxOver = 4096
	switch _, method := m.CSeq(); {
	case h.Opens && c.messages < openingSize:
		c.begun = append(c.begun, string(m.Get(sip.CallID)))
	case h.Closes && method == sip.Bye && len(c.Over) < maxOver:
		c.Over[string(m.Get(sip.CallID))] = true
	}
}

// follow reads the given number of messages, or with 0 all.
func (s *survey) follow(ctx context.Context, options Options, most int) *course {
	const maxOpen = 1 << 17
	c := &course{routes: map[[2]string]bool{}}
	c.Open, c.Over = map[linkCall]bool{}, map[string]bool{}
	seen := map[linkCall]bool{}
	var link *Link
	var call linkCall
	var scanner sip.Message
	t := &Trace{pieces: []File{s.File}}
	summary, err := t.Read(ctx, options, func(m *Message) error {
		if m.Link != link {
			link, call.link = m.Link, m.Link.String()
			c.noteRoute(link)
		}
		var h layer3.Header
		switch call.callID = 0; m.Protocol {
		case Layer3:
			h = layer3.HeaderOf(m.Octets)
		case SIP:
			scanner.Parse(m.Octets)
			call.callID, h.Opens, h.Closes = placeInCall(&scanner)
			c.noteCallID(&scanner, h)
		case ISUP:
			call.callID, h.Opens, h.Closes = placeOnCircuit(m.Octets)
		}
		isCall := h.IsGSM || h.Value != 0 || call.callID != 0 // and not the global or dummy reference
		if call.Call = h.Call; len(c.Open) >= maxOpen {
			clear(c.Open)
		}
		for _, call.caller = range callersOf(m, h) {
			if most > 0 && isCall && !seen[call] && !h.Opens {
				seen[call], c.strays = true, append(c.strays, call)
			}
			c.Open[call] = true
		}
		// A trace's directions may be false, so a call begins and ends for both.
		for _, call.caller = range bothSides {
			if most > 0 && h.Opens {
				seen[call] = true
			}
			if h.Closes || !isCall {
				delete(c.Open, call)
			}
		}
		// The first message may have lost its stamp, or part of it, to the piece before.
		if c.start.IsZero() || c.messages == 1 && !m.Time.IsZero() && m.Time.Sub(c.start).Abs() > time.Hour {
			c.start, c.Time = m.Time, m.Time
		}
		if m.Time.After(c.Time) {
			c.Time = m.Time
		}
		if c.messages++; c.messages == most {
			return errSeenEnough
		}
		return nil
	})
	if c.kind, c.err = t.kind, err; c.messages == 0 {
		c.start, c.Time = summary.End, summary.End
	} else {
		c.layout = summary.layout
	}
	return c
}
