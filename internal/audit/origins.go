package audit

import (
	"github.com/uusfuzz/uusfuzz/internal/audit/join"
	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// origins remembers where recent user data was first seen, so that data of one call is known in another.
type origins struct{ newer, older map[join.Key]origin }

// maxOrigins is how many pieces of data are remembered at least.
const maxOrigins = 1 << 16

// An origin is the leg, by its serial number, and the end of it that first sent some data.
type origin struct {
	sender *join.Face
	serial int
	// isVague says that it marks no one call: the same end has sent it on another leg, or
	// the offer of its leg was not seen, so that the leg may be of any call.
	isVague bool
}

func (o *origins) of(key join.Key) (origin, bool) {
	if found, ok := o.newer[key]; ok {
		return found, true
	}
	found, ok := o.older[key]
	return found, ok
}

// note takes a message of the leg with that serial number.
func (o *origins) note(m *hop.Message, l *join.Leg, serial int) {
	for i := range m.Data {
		key, sender := join.KeyOfData(&m.Data[i]), [...]*join.Face{l.From, l.To}[m.From]
		first, ok := o.of(key)
		switch {
		case !ok:
			first = origin{sender: sender, serial: serial, isVague: m.Phase != hop.Offer && !l.HasOffer()}
		case first.isVague || first.sender != sender || first.serial == serial:
			continue
		default:
			first.isVague = true
		}
		if o.newer == nil || len(o.newer) == maxOrigins {
			o.newer, o.older = map[join.Key]origin{}, o.newer
		}
		o.newer[key] = first
	}
}
