package textlog

import "math"

// output gives the sink the records in the order of the text, and keeps its first error. SIP is
// read ahead of the rest, whose readers look far ahead and hold a message until the next begins.
type output struct {
	Sink
	err error
	// ahead has the SIP messages that wait for what came before them.
	ahead  []*sipMessage
	byTime byTime
}

func (o *output) emit(r *Record) {
	o.release(r.place)
	o.deliver(r)
}

func (o *output) deliver(r *Record) {
	b := &o.byTime
	if !b.isOn {
		o.give(r)
		return
	}
	if !b.hold(r) {
		o.Warn(r.Line, warnUnsorted)
	}
	if b.size > maxSorted {
		b.drain(maxSorted/2, o.give)
	}
}

func (o *output) give(r *Record) {
	if o.err == nil {
		o.err = o.Record(r)
	}
}

// release delivers the SIP messages that start before a place.
func (o *output) release(place int) {
	for len(o.ahead) > 0 && o.ahead[0].place < place {
		m := o.ahead[0]
		o.ahead[0], o.ahead = nil, o.ahead[1:]
		if m.isCopy {
			o.Other("copies of SIP messages")
		} else if m.finish(); len(m.Octets) > 0 {
			if m.isByLeg {
				o.byTime.isOn = true
			}
			if m.isCut {
				o.Warn(m.Line, warnCutPacket)
			}
			o.deliver(&m.Record)
		} else if m.isHeaded {
			o.Warn(m.Line, warnBareStart)
		}
	}
}

// finish delivers all that is left.
func (o *output) finish() {
	o.release(math.MaxInt)
	o.byTime.drain(0, o.give)
}

// settle delivers the messages that start before a place, which is too far back for more of them to come.
func (l *log) settle(place int) {
	for _, line := range l.lines {
		if line.place >= place {
			l.scan(line.offset)
			break
		}
	}
	if len(l.lines) > 0 && l.lines[len(l.lines)-1].place < place {
		l.scan(len(l.text))
	}
	for q := &l.libpri.queue; len(*q) > 0 && (*q)[0].place < place; {
		l.libpri.drain(len(*q) - 1)
	}
	if l.cisco.record.place < place {
		l.cisco.flush()
	}
	if l.yate.record.place < place {
		l.yate.flush(false)
	}
}
