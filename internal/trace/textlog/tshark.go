package textlog

import (
	"regexp"

	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
	"github.com/uusfuzz/uusfuzz/internal/trace/peel"
	"github.com/uusfuzz/uusfuzz/internal/trace/stamp"
)

// tsharkAdvice is for tshark's output without any message that can be read.
const tsharkAdvice = "tshark's decoding lacks the octets of the messages; give the capture itself, or the output of: tshark -r CAPTURE -T json -x"

var (
	// dissection finds the start of a packet in -V, in JSON of either kind, in PDML, and in the list of packets.
	dissection = regexp.MustCompile(`^\s*(?:Frame \d+(?::| \().*\bon wire|"_index": ?"packets-|\{"index":\{"_index":"packets-|<pdml |\d+ +\d+\.\d{6,} .* (?:Q\.931|GSM DTAP|DTAP|SIP\S*|ISUP\S*) +\d+ )`)
	epochTime  = regexp.MustCompile(`^\s*Epoch (?:Arrival )?Time: `)
	dumpLine   = regexp.MustCompile(`^[0-9a-f]{4}  [0-9a-f]{2} `)
)

func isDissection(lines []peel.Line) bool {
	const reach = 40
	for i := range lines[:min(len(lines), reach)] {
		if dissection.Match(lines[i].Text) {
			return true
		}
	}
	return false
}

// A dissected reads the dumps that -x adds to tshark's output. The rest has numbers that would pass for octets.
type dissected struct {
	listing *listing
	clock   stamp.Clock
	frame   peel.Line // has the time of the frame
	// hasOtherCalls says that it shows call control other than SIP.
	hasOtherCalls bool
}

func (d *dissected) read(l *peel.Line) {
	d.hasOtherCalls = d.hasOtherCalls || ascii.Starts(l.Text, "Q.931") || ascii.Starts(l.Text, "ISDN User Part") || ascii.Starts(l.Text, "GSM A-I/F DTAP")
	if ascii.At(ascii.Unindent(l.Text), 0) == 'E' {
		if label := epochTime.Find(l.Text); label != nil {
			if s, _ := stamp.Counted(l.Text[len(label):]); !s.IsZero() {
				d.frame.Time, d.frame.Tick = d.clock.Time(&s), s.Tick
			}
		}
	}
	if ascii.IsHexDigit(ascii.At(l.Text, 0)) && dumpLine.Match(l.Text) {
		d.frame.Number, d.frame.Text = l.Number, l.Text
		d.listing.read(&d.frame)
	}
}
