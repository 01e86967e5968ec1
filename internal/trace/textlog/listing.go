package textlog

import (
	"bytes"
	"regexp"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
	"github.com/uusfuzz/uusfuzz/internal/trace/layer3"
	"github.com/uusfuzz/uusfuzz/internal/trace/peel"
	"github.com/uusfuzz/uusfuzz/internal/trace/stamp"
)

// A listing reads messages in hex, one to a line. A message is held until the
// next line shows that it was not wrapped.
type listing struct {
	gate  gate
	clock stamp.Clock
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

func newListing(out *output) *listing { return &listing{gate: gate{output: out}} }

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
	// logged is when its first line was, which counts if it has no time of its own.
	logged     time.Time
	loggedTick time.Duration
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
	// A message of a group call can start as a LAPD frame does, but is longer than any without information.
	const longestControl = 4
	frame := *r
	kind := frame.readFrame(b)
	carriesQ931 := kind == messageFrame && layer3.IsQ931(frame.Octets)
	if !carriesQ931 && len(b) > longestControl && layer3.IsWholeGroup(b) {
		return notFrame
	}
	*r = frame
	return kind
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
	case kind == notFrame && clean && layer3.IsWholeGroup(b):
		return wholeFit, false
	case kind == notFrame && layer3.IsKnownGSM(b):
		return looseFit, false
	case ascii.At(b, 0) == 8 && ascii.At(b, 1) <= 2, // the start of Q.931
		len(b) == 0 && ascii.At(text, 0) == '0', // half of a discriminator
		len(b) == 1 && layer3.HasGSMDiscriminator(b):
		return headerStart, true
	}
	return noFit, false
}

func (l *listing) read(in *peel.Line) {
	if text := ascii.Unindent(in.Text); len(text) == 0 || isComment(text) {
		return
	}
	l.gate.lines++
	raw := bytes.TrimSuffix(in.Text, []byte(`\`)) // as a shell continues a line
	line, lb := l.withoutTimes(in, raw)
	if l.words = splitWords(l.words[:0], line); len(l.words) == 0 && l.needs() { // three octets with colons, not a time
		line, lb = raw, label{}
		l.words = splitWords(l.words, line)
	}
	l.dropOffset(line)
	run := l.findRun(line)
	if l.continues(line, run, lb.Tick != 0) {
		return
	}
	for l.begin(in, line, run, lb) && run.fit == wholeFit && l.hasWordAt(run.last) {
		// More messages may have been joined to the line.
		l.words, lb = l.words[run.last:], label{}
		if run = l.findRun(line); run.fit != wholeFit || run.first == 0 || !run.isQ931 && !isName(l.words[run.first-1]) {
			break
		}
	}
}

// withoutTimes returns raw with its stamps blanked out, and a label with its time.
func (l *listing) withoutTimes(in *peel.Line, raw []byte) (line []byte, lb label) {
	s := in.Stamp
	if in.IsStamped() {
		lb.Time, lb.Tick = in.Time, in.Tick
	} else if s = stamp.Find(raw); !s.IsZero() { // after a label such as t=
		lb.Time, lb.Tick = l.clock.Time(&s), s.Tick
	} else {
		return raw, lb
	}
	l.line = append(l.line[:0], raw...)
	for prefix := l.line[:min(in.Body, len(raw))]; !s.IsZero(); s = stamp.Find(prefix) {
		for i := s.Start; i < min(s.End, len(raw)); i++ {
			l.line[i] = ' '
		}
	}
	return l.line, lb
}

// begin holds the message in a run of the line's words, and reports whether there is one.
func (l *listing) begin(in *peel.Line, line []byte, run run, lb label) bool {
	isStamped := lb.Tick != 0
	lb.Line, lb.place = in.Number, in.Place
	lb.read(l.words[:run.first])
	if run.fit == noFit || lb.hasProse && !run.isQ931 && l.hasWordAt(run.last) {
		l.skip(line, lb)
		return false
	}
	l.flush()
	if !isStamped && run.first > 0 && hasUnreadTime(line[l.words[0].start:l.words[run.first].start], lb.Tick != 0) {
		lb.Time, lb.Tick = time.Time{}, 0
		l.gate.pass(event{Record{Line: lb.Line}, warnUnreadTime})
	}
	lb.complete(&l.carried)
	if lb.Direction != 0 { // Otherwise the two ends of one link may pass for hosts.
		lb.Host = in.Host
	}
	l.held = entry{
		label: lb, text: append(l.held.text[:0], run.text...), sure: len(run.text), fit: run.fit, isQ931: run.isQ931,
		lines: 1, width: len(in.Text), logged: in.Time, loggedTick: in.Tick,
	}
	l.held.whole = run.fit == wholeFit || l.isWhole(run.text)
	l.held.size = len(l.octets) // of the last text decoded, which is this one
	l.held.isCut, l.carried = l.endsCut(run.last), label{}
	return true
}

var dateFirst = regexp.MustCompile(`^20\d\d-?\d\d-?\d\d\D+\d{6}`)

// hasUnreadTime reports whether a label has a time of day that is no stamp. What follows a date is no count of seconds.
func hasUnreadTime(label []byte, hasSeconds bool) bool {
	if hasSeconds {
		return ascii.Starts(label, "20") && dateFirst.Match(label)
	}
	return stamp.Resembles(label)
}

// noteGap says that a message may be missing at a line.
func (l *listing) noteGap(line int) {
	l.gate.pass(event{Record: Record{Line: line, Link: l.held.Link, Host: l.held.Host}})
}

func (l *listing) finish() {
	l.flush()
	l.gate.decide()
}

// skip passes a line without a message.
func (l *listing) skip(line []byte, lb label) {
	before := l.carried
	if l.carried = (label{}); !lb.hasProse && !lb.isEmpty() && len(l.words) <= 4 {
		lb.complete(&before)
		l.carried = lb
	}
	if bytes.HasPrefix(bytes.TrimLeft(line, " \t[("), []byte("...")) && l.held.lines > 0 { // lines are left out
		l.held.isCut = l.held.isCut || len(l.words) == 1 && l.held.lines > 1
		l.flush()
		l.noteGap(lb.Line)
		return
	}
	l.octets = l.octets[:0]
	others := 0
	for _, w := range l.words {
		if _, isLabel := meaningOf(w); w.isHex() && !isLabel {
			l.octets, _ = appendOctets(l.octets, w.text)
		} else if !isLabel && ascii.IsLetter(w.text[0]) {
			others++
		}
	}
	if len(l.octets) < 2+2*others {
		return
	}
	first, mayBeMessage := l.octets[0], len(l.octets) >= 4
	l.flush()
	l.carried = label{}
	l.gate.Other(kindOtherHex)
	// The other protocols of GSM have the discriminators 5, 6 and 9 to 11.
	if isOtherGSM := bytes.IndexByte([]byte{5, 6, 9, 10, 11}, first&0x0f) >= 0; isOtherGSM {
		return
	}
	if l.gate.against++; l.found && mayBeMessage {
		l.gate.pass(event{Record{Line: lb.Line}, "this hex is no message that can be read, and is skipped"})
		l.noteGap(lb.Line)
	}
}

// flush delivers the message that is held.
func (l *listing) flush() {
	e := &l.held
	if e.lines == 0 {
		return
	}
	lines := e.lines
	e.lines = 0
	var clean bool
	l.octets, clean = appendOctets(l.octets[:0], e.text[:e.sure])
	r := &e.Record
	kind := unwrap(r, l.octets)
	isDoubtful := e.hasProse || e.isEmpty() && !l.found
	if r.Time.IsZero() {
		r.Time, r.Tick, r.IsLoggedTime = e.logged, e.loggedTick, true
	}
	switch {
	case kind == controlFrame:
		l.gate.Other(kindControl)
	case kind == resetFrame:
		r.Octets = nil
		l.gate.pass(event{Record: *r})
	case e.fit <= headerStart && !layer3.IsQ931(r.Octets):
	case e.fit != wholeFit && !layer3.IsQ931(r.Octets) && isDoubtful:
		l.gate.against++
		l.gate.misfits++
		l.gate.Other(kindOtherHex) // too many numbers look like the start of GSM
	default:
		r.Incomplete, l.found = !clean || e.isCut || e.sure < len(e.text) || !layer3.IsWhole(r.Octets), true
		l.gate.admit(e, lines)
	}
}
