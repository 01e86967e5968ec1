package textlog

import (
	"bytes"

	"github.com/uusfuzz/uusfuzz/internal/trace/layer3"
)

// A listing reads messages in hex, one to a line. A message is held until the
// next line shows that it was not wrapped.
type listing struct {
	out   *output
	clock clock
	// found is set by the first message.
	found bool

	held entry
	// carried is a label that had a line to itself.
	carried label
	// index is the number that the last line started with.
	index int

	line, octets, joined []byte
	words                []word
}

// An entry is a message with the lines that have been read of it.
type entry struct {
	label
	text []byte // its hex, as written
	// sure is how much of text is known to be this message's.
	sure   int
	fit    fit
	isQ931 bool
	// whole says that text ends with an element, and size is how many octets it has.
	whole bool
	size  int
	// lines counts its lines, and width is the length of the last.
	lines, width int
	// isCut is set by a mark that octets are left out.
	isCut bool
}

// A fit says how well some octets pass for a message.
type fit uint8

const (
	noFit       fit = iota
	headerStart     // as much of a Q.931 header as there are octets
	looseFit        // Q.931 of an unknown type, or GSM that lacks its end
	startFit        // Q.931 that lacks its end
	wholeFit
)

const (
	maxWrappedLines = 256
	kindOtherHex    = "hex that is not call control"
)

// unwrap takes a LAPD or TPKT header off b.
func unwrap(r *Record, b []byte) frameKind {
	const tpktHeaderLen = 4
	if r.Octets = b; len(b) > tpktHeaderLen && b[0] == 3 && b[1] == 0 {
		r.Octets = b[tpktHeaderLen:]
		return messageFrame
	}
	return r.readFrame(b)
}

// fitOf decodes text, and says how well it fits.
func (l *listing) fitOf(text []byte) (f fit, isQ931 bool) {
	var clean bool
	l.octets, clean = appendOctets(l.octets[:0], text)
	var r Record
	kind := unwrap(&r, l.octets)
	switch b := r.Octets; {
	case kind == controlFrame || kind == resetFrame:
		if clean && (len(b) <= 4 || b[0] >= 0xfc && len(b) == 8) {
			return wholeFit, false
		}
	case layer3.IsKnownQ931(b) && clean && layer3.IsWhole(b):
		return wholeFit, true
	case layer3.IsKnownQ931(b):
		return startFit, true
	case layer3.IsQ931(b):
		return looseFit, true
	case kind == notFrame && layer3.IsKnownGSM(b) && clean && layer3.IsWhole(b):
		return wholeFit, false
	case kind == notFrame && layer3.IsKnownGSM(b):
		return looseFit, false
	case at(b, 0) == 8 && at(b, 1) <= 2, // the start of Q.931
		len(b) == 0 && at(text, 0) == '0', // half of a discriminator
		len(b) == 1 && layer3.HasGSMDiscriminator(b):
		return headerStart, true
	}
	return noFit, false
}

func (l *listing) read(number int, raw []byte) {
	if text := bytes.TrimLeft(raw, " \t"); len(text) == 0 || isComment(text) {
		return
	}
	raw = bytes.TrimSuffix(raw, []byte(`\`)) // as a shell continues a line
	line, s := raw, findStamp(raw)
	if s.end > 0 {
		l.line = append(l.line[:0], raw...)
		line = l.line
		for i := s.start; i < s.end; i++ {
			line[i] = ' '
		}
	}
	if l.words = splitWords(l.words[:0], line); len(l.words) == 0 && l.needs() { // three octets with colons, not a time
		line, s = raw, stamp{}
		l.words = splitWords(l.words, line)
	}
	l.dropOffset(line)
	run := l.findRun(line)
	if l.continues(line, run, s.end > 0) {
		return
	}
	var lb label
	if s.end > 0 {
		lb.Time, lb.Tick = l.clock.time(s), s.tick
	}
	lb.Line = number
	lb.read(l.words[:run.first])
	if run.fit == noFit || lb.hasProse && !run.isQ931 && l.hasWordAt(run.last) {
		l.skip(line, lb)
		return
	}
	l.flush()
	if lb.isEmpty() && !l.carried.isEmpty() {
		lb = l.carried
	}
	l.held = entry{label: lb, text: append(l.held.text[:0], run.text...), sure: len(run.text), fit: run.fit, isQ931: run.isQ931, lines: 1, width: len(raw)}
	l.held.whole = run.fit == wholeFit || l.isWhole(run.text)
	l.held.size = len(l.octets) // of the last text decoded, which is this one
	l.held.isCut, l.carried = l.endsCut(run.last), label{}
}

// skip passes a line without a message.
func (l *listing) skip(line []byte, lb label) {
	if l.carried = (label{}); !lb.hasProse && !lb.isEmpty() && len(l.words) <= 4 {
		l.carried = lb
	}
	if bytes.HasPrefix(bytes.TrimLeft(line, " \t[("), []byte("...")) && l.held.lines > 0 { // lines are left out
		l.held.isCut = l.held.isCut || len(l.words) == 1 && l.held.lines > 1
		l.flush()
		l.out.emit(&Record{Line: lb.Line, Link: l.held.Link})
		return
	}
	l.octets = l.octets[:0]
	others := 0
	for _, w := range l.words {
		if _, isLabel := meaningOf(w); w.isHex() && !isLabel {
			l.octets, _ = appendOctets(l.octets, w.text)
		} else if !isLabel && isLetter(w.text[0]) {
			others++
		}
	}
	if len(l.octets) < 2+2*others {
		return
	}
	first, mayBeMessage := l.octets[0], len(l.octets) >= 4
	l.flush()
	l.carried = label{}
	l.out.Other(kindOtherHex)
	// The other protocols of GSM have the discriminators 5, 6 and 9 to 11.
	if isOtherGSM := bytes.IndexByte([]byte{5, 6, 9, 10, 11}, first&0x0f) >= 0; l.found && mayBeMessage && !isOtherGSM {
		l.out.Warn(lb.Line, "this hex is no message that can be read, and is skipped")
		l.out.emit(&Record{Line: lb.Line, Link: l.held.Link})
	}
}

// flush delivers the message that is held.
func (l *listing) flush() {
	e := &l.held
	if e.lines == 0 {
		return
	}
	e.lines = 0
	var clean bool
	l.octets, clean = appendOctets(l.octets[:0], e.text[:e.sure])
	r := &e.Record
	kind := unwrap(r, l.octets)
	isDoubtful := e.hasProse || e.isEmpty() && !l.found
	switch {
	case kind == controlFrame:
		l.out.Other(kindControl)
	case kind == resetFrame:
		r.Octets = nil
		l.out.emit(r)
	case e.fit <= headerStart && !layer3.IsQ931(r.Octets):
	case e.fit != wholeFit && !layer3.IsQ931(r.Octets) && isDoubtful:
		l.out.Other(kindOtherHex) // too many numbers look like the start of GSM
	default:
		r.Incomplete, l.found = !clean || e.isCut || e.sure < len(e.text) || !layer3.IsWhole(r.Octets), true
		l.out.emit(r)
	}
}
