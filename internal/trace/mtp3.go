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
	// hosts are those that sent and received a message of ISUP, if IP carried it.
	hosts [2]string
}

// The service indicators (Q.704 14.2.1).
const (
	serviceSCCP = 3
	serviceISUP = 5
)

// A routingLabel is a country's layout of the two point codes.
type routingLabel uint8

const (
	ituLabel  routingLabel = iota
	ansiLabel              // and China's
	japanLabel
)

var labelLen = [...]int{ituLabel: 4, ansiLabel: 7, japanLabel: 5}

// cut returns the route at the start of b, and what follows it. That is empty if b is too short.
func (l routingLabel) cut(b []byte) (route, []byte) {
	if len(b) < labelLen[l] {
		return route{}, nil
	}
	to, from := littleEndian(b[:2])&0x3fff, littleEndian(b[:4])>>14&0x3fff
	if size := labelLen[l] / 2; l != ituLabel {
		to, from = littleEndian(b[:size]), littleEndian(b[size:2*size])
	}
	return route{pointCode(from), pointCode(to)}, b[labelLen[l]:]
}

// cutLabel takes the routing label off b. Nothing says which country's it is, but only one leaves a well-formed message.
func (c *capture) cutLabel(service byte, b []byte) (route, []byte) {
	usual := ituLabel
	if service == serviceISUP {
		usual = c.isup.label
	}
	for _, label := range [...]routingLabel{usual, ituLabel, ansiLabel, japanLabel} {
		switch r, payload := label.cut(b); {
		case service == serviceSCCP && fitsSCCP(payload):
			return r, payload
		case service == serviceISUP && c.isup.message.Fits(payload):
			c.isup.label = label
			return r, payload
		}
	}
	return usual.cut(b)
}

const serviceBits = 0x0f

func (c *capture) readMTP3(b []byte) {
	if len(b) <= 1+labelLen[ituLabel] {
		c.other(kindDamaged)
		return
	}
	r, payload := c.cutLabel(b[0]&serviceBits, b[1:])
	c.readUserPart(b[0]&serviceBits, hop{port: c.frame.port}, r, payload)
}

// readMTP2 reads a signal unit (Q.703 2.2) of ISUP or of the link itself, and leaves any other to tshark.
func (c *capture) readMTP2(b []byte) {
	const headerLen, fcsLen, lengthBits, shortestMessage, longOnes = 3, 2, 0x3f, 3, 63
	length := -1
	if len(b) >= headerLen {
		length = int(b[2] & lengthBits)
	}
	if length == longOnes && len(b) >= headerLen+longOnes {
		if length = len(b) - headerLen; endsWithFCS(b) {
			length -= fcsLen
		}
	}
	switch rest := len(b) - headerLen - length; {
	case length < 0 || rest != 0 && rest != fcsLen:
	case length < shortestMessage:
		c.other("MTP2 without a message")
		return
	case b[headerLen]&serviceBits == serviceISUP:
		c.readMTP3(b[headerLen : headerLen+length])
		return
	}
	c.passFrame(c.frame.port.kind(), likely)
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
		c.readISUP(h, r, b)
	case service < serviceSCCP:
		c.other("MTP3 management")
	default:
		c.other("other MTP3 user parts")
	}
}
