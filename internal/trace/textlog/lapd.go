package textlog

// A frameKind is what a LAPD frame in a log is good for.
type frameKind uint8

const (
	notFrame frameKind = iota
	controlFrame
	resetFrame
	messageFrame
)

const kindControl = "LAPD link control"

// readFrame takes a LAPD frame apart into r (Q.921 3.3 to 3.6).
func (r *Record) readFrame(b []byte) frameKind {
	const commandBit, pollBit, ui, sabme, management = 0x02, 0x10, 0x03, 0x6f, 63
	hasHeader := len(b) >= 3 && b[0]&1 == 0 && b[1]&1 != 0
	if !hasHeader || b[0]>>2 != 0 && b[0]>>2 != management {
		return notFrame
	}
	switch control := b[2]; {
	case b[0]>>2 == management:
		return controlFrame
	case control&^pollBit == sabme:
		r.HasTEI, r.TEI = true, b[1]>>1
		return resetFrame
	case control&^pollBit == ui:
		r.DataLink, r.Octets = DataLink{HasTEI: true, TEI: b[1] >> 1}, b[3:]
	case control&1 == 0 && len(b) >= 4:
		r.DataLink, r.Octets = DataLink{true, true, b[1] >> 1, control >> 1, b[3] >> 1}, b[4:]
	default:
		return controlFrame
	}
	r.commandFrom(b[0]&commandBit != 0)
	return messageFrame
}

// commandFrom notes which side sent r. Where the log gives no direction, it is taken to be the user's log.
func (r *Record) commandFrom(network bool) {
	if r.Direction == 0 {
		if r.Direction = Sent; network {
			r.Direction = Received
		}
	}
	if r.Role = User; network == (r.Direction == Sent) {
		r.Role = Network
	}
}
