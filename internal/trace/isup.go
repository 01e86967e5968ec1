package trace

import (
	"fmt"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/codec/isup"
)

type isupState struct {
	// relations are under the route from the lower point code, which is End1.
	relations table[route, relation]
	// label is the routing label that last left a well-formed message.
	label   routingLabel
	message isup.Message
}

// A relation is the ISUP traffic between two point codes, whichever way it takes.
type relation struct {
	link *Link
	// losses is the count of SCTP losses at the last message.
	losses int
	// recent has the last messages, to know one that is relayed. next is where the next goes.
	recent [32]timedSighting
	next   int
}

type timedSighting struct {
	sighting
	time time.Time
}

// relayTime is far above what a signal transfer point takes, and below a circuit's next call.
const relayTime = 500 * time.Millisecond

// isRelayed notes a message, and reports whether it has just been seen on another hop.
func (r *relation) isRelayed(s sighting, now time.Time) bool {
	for i := range r.recent {
		if earlier := &r.recent[i]; earlier.digest == s.digest && earlier.hop != s.hop && now.Sub(earlier.time).Abs() < relayTime {
			return true
		}
	}
	r.recent[r.next], r.next = timedSighting{s, now}, (r.next+1)%len(r.recent)
	return false
}

func (p pointCode) name() string {
	if p > 0xffff { // network, cluster and member, as in ANSI's and China's networks
		return fmt.Sprintf("point code %d-%d-%d", p>>16, p>>8&0xff, p&0xff)
	}
	return fmt.Sprintf("point code %d", p)
}

func (c *capture) readISUP(h hop, r route, b []byte) {
	if h.association != nil {
		if h.hosts = h.association.hosts(); c.m.From == End2 {
			h.hosts[0], h.hosts[1] = h.hosts[1], h.hosts[0]
		}
	}
	if c.placeISUP(h, r, b) {
		c.emit(b)
	} else {
		c.other(kindDamaged)
	}
}

// hosts returns the addresses of End1 and End2, if they are known.
func (a *association) hosts() [2]string {
	if a.hostNames[0] == "" && a.flow.end1.IsValid() {
		a.hostNames = [2]string{a.flow.end1.Addr().String(), a.flow.end2.Addr().String()}
	}
	return a.hostNames
}

// placeISUP puts the message being built on the link between two point codes, and reports whether it has a header.
func (c *capture) placeISUP(h hop, r route, b []byte) bool {
	if len(b) < isup.HeaderLen {
		return false
	}
	key, sender, receiver := r, 0, 1
	if r.from > r.to {
		key, sender, receiver = r.reverse(), 1, 0
	}
	rel := c.isup.relations.get(key)
	if rel.link == nil {
		ends := [2]string{key.from.name(), key.to.name()}
		rel.link, rel.losses = namedLink("ISUP between "+ends[0]+" and "+ends[1]), c.sctp.losses
		rel.link.Addresses = ends
	}
	c.m.Protocol, c.m.Link, c.m.From, c.m.Network = ISUP, rel.link, endIf(sender == 0), UnknownEnd
	switch known := &rel.link.Hosts; {
	case c.m.Marks.Has(Repeat):
	case rel.isRelayed(sighting{h, digest(b) + uint32(2*sender)}, c.m.Time):
		// The first host to send it is the origin's, and the last to receive it the destination's.
		if c.m.Marks |= Repeat; known[receiver] == h.hosts[0] {
			known[receiver] = h.hosts[1]
		}
	default:
		if known[sender] = h.hosts[0]; known[receiver] == "" {
			known[receiver] = h.hosts[1]
		}
		if rel.losses != c.sctp.losses {
			c.m.Marks, rel.losses = c.m.Marks|Gap, c.sctp.losses
		}
	}
	return true
}

// readDissectedISUP delivers the message that tshark has found after the fields of outer, and reports whether it could.
func (c *capture) readDissectedISUP(outer packet, b []byte) bool {
	r := route{pointCode(outer.integer("mtp3.opc")), pointCode(outer.integer("mtp3.dpc"))}
	if header := outer.octets("mtp3_raw"); len(header) > 0 {
		// tshark takes any routing label for the ITU's.
		r, b = c.cutLabel(serviceISUP, append(header[1:], b...))
	} else if outer.last("mtp3.opc") == "" {
		return false // It is the body of a SIP message, or has no sender.
	}
	hosts := [2]string{outer.address("ip.src", "ipv6.src"), outer.address("ip.dst", "ipv6.dst")}
	if !c.placeISUP(hop{hosts: hosts}, r, b) {
		return false
	}
	if c.m.Octets = b; c.m.Marks.Has(Incomplete) {
		c.warnAt(c.m.Frame, "the capture lacks the end of the message")
	}
	c.deliver(&c.m)
	return true
}
