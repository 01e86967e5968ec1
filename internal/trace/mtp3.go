package trace

// A pointCode is the address of an SS7 node.
type pointCode uint32

// A route is the direction of an SS7 message.
type route struct{ from, to pointCode }

func (r route) reverse() route { return route{r.to, r.from} }

// A hop is where a message was captured. One that is relayed is seen on several.
type hop struct {
	association *association
	port        *port
}

// The service indicators (Q.704 14.2.1).
const (
	serviceSCCP = 3
	serviceISUP = 5
)

func (c *capture) readMTP3(b []byte) {
	const ituLabelLen, japanLabelLen, ansiLabelLen = 4, 5, 7
	if len(b) <= 1+ituLabelLen {
		c.other(kindDamaged)
		return
	}
	service, b := b[0]&0x0f, b[1:]
	label := littleEndian(b[:ituLabelLen])
	r, payload := route{from: pointCode(label >> 14 & 0x3fff), to: pointCode(label & 0x3fff)}, b[ituLabelLen:]
	// Nothing says which country's routing label it is, but only one leaves well-formed SCCP.
	switch {
	case service != serviceSCCP || fitsSCCP(payload):
	case len(b) > ansiLabelLen && fitsSCCP(b[ansiLabelLen:]):
		r, payload = route{from: pointCode(littleEndian(b[3:6])), to: pointCode(littleEndian(b[:3]))}, b[ansiLabelLen:]
	case fitsSCCP(b[japanLabelLen:]):
		r, payload = route{from: pointCode(littleEndian(b[2:4])), to: pointCode(littleEndian(b[:2]))}, b[japanLabelLen:]
	}
	c.readUserPart(service, hop{port: c.frame.port}, r, payload)
}

func littleEndian(b []byte) (n uint32) {
	for i, octet := range b {
		n |= uint32(octet) << (8 * i)
	}
	return n
}

func (c *capture) readUserPart(service byte, h hop, r route, b []byte) {
	switch {
	case service == serviceSCCP:
		c.readSCCP(h, r, b)
	case service == serviceISUP:
		c.other("ISUP")
	case service < serviceSCCP:
		c.other("MTP3 management")
	default:
		c.other("other MTP3 user parts")
	}
}
