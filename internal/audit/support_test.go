package audit_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/audit"
	"github.com/uusfuzz/uusfuzz/internal/report/describe"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// An event is a message on the wire.
type event struct {
	codec.Frame
	from codec.Side
	time time.Duration
	// twice has the link layer send it again, and lost leaves it out of a capture.
	twice, lost bool
	// ignored says that the network did nothing about it.
	ignored bool
}

// wire plays the inputs of the turns again, up to any reset, in steps fine enough to time each message.
func wire(t *testing.T, network target.Target, s *scenario.Scenario, turns []scenario.Turn) []event {
	t.Helper()
	const step = 200 * time.Millisecond
	if err := network.Reset(s.Profile, s.Settings); err != nil {
		t.Fatal(err)
	}
	var events []event
	var now time.Duration
	note := func(from codec.Side, frames []codec.Frame, err error) {
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range frames {
			f.Octets = slices.Clone(f.Octets)
			events = append(events, event{Frame: f, from: from, time: now})
		}
	}
	for _, turn := range turns {
		if turn.Kind == scenario.Reset {
			break
		}
		if turn.Kind == scenario.Send {
			note(codec.User, []codec.Frame{turn.In}, nil)
			out, err := network.Send(turn.In)
			events[len(events)-1].ignored = len(out) == 0
			note(codec.Network, out, err)
		}
		for left := turn.Wait; left > 0; left -= step {
			now += min(left, step)
			out, err := network.Wait(min(left, step))
			note(codec.Network, out, err)
		}
	}
	return events
}

func only(events []event, at codec.Interface) []event {
	return slices.DeleteFunc(slices.Clone(events), func(e event) bool { return e.Interface != at })
}

// A style is how much a hex listing says of each message.
type style struct{ time, link, side bool }

func listing(events []event, s style) []byte {
	var b bytes.Buffer
	for _, e := range events {
		if len(e.Octets) == 0 {
			continue
		}
		if s.time {
			fmt.Fprintf(&b, "%.3f ", e.time.Seconds())
		}
		if s.link {
			fmt.Fprintf(&b, "%s ", e.Interface)
		}
		if s.side {
			fmt.Fprintf(&b, "%s: ", e.from)
		}
		fmt.Fprintf(&b, "%x\n", e.Octets)
	}
	return b.Bytes()
}

// A lapd makes frames of Linux LAPD, as the network captures them.
type lapd struct {
	// broadcast is the interface, if any, on which SETUP is broadcast.
	broadcast bool
	sent      [2][codec.MaxTerminal + 1][2]byte
}

func (l *lapd) append(b []byte, e *event) []byte {
	const outgoing, device, protocol, unnumbered = 4, 8445, 0x30, 0x03
	b = binary.BigEndian.AppendUint16(b, uint16(outgoing*(1-e.from)))
	b = append(binary.BigEndian.AppendUint16(b, device), 0, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, protocol, byte(1-e.from)<<1)
	if l.broadcast && e.Interface == codec.B && e.Terminal == 0 {
		return append(append(b, 0xff, unnumbered), e.Octets...)
	}
	sent := &l.sent[e.Interface][e.Terminal]
	b = append(b, byte(e.Terminal)<<1|1, sent[e.from]<<1, sent[e.from.Other()]<<1)
	sent[e.from]++
	return append(b, e.Octets...)
}

// capture returns the events as pcapng, on interfaces whose names say nothing.
func capture(t *testing.T, events []event, multipoint bool) []byte {
	t.Helper()
	var file bytes.Buffer
	w, err := pcapgo.NewNgWriterInterface(&file, pcapgo.NgInterface{Name: "isdn0", LinkType: layers.LinkTypeLinuxLAPD}, pcapgo.NgWriterOptions{})
	if err == nil {
		_, err = w.AddInterface(pcapgo.NgInterface{Name: "isdn1", LinkType: layers.LinkTypeLinuxLAPD})
	}
	link := lapd{broadcast: multipoint}
	for _, e := range events {
		packet := link.append(nil, &e)
		info := gopacket.CaptureInfo{Timestamp: time.Unix(1e9, 0).Add(e.time), CaptureLength: len(packet), Length: len(packet), InterfaceIndex: int(e.Interface)}
		if err == nil && !e.lost {
			err = w.WritePacket(info, packet)
		}
		if err == nil && e.twice && (!multipoint || e.Terminal != 0) {
			err = w.WritePacket(info, packet)
		}
	}
	if err != nil || w.Flush() != nil {
		t.Fatal("cannot write the capture: ", err)
	}
	return file.Bytes()
}

func inputs(files ...[]byte) []audit.Input {
	var list []audit.Input
	for i, file := range files {
		list = append(list, audit.Input{Name: fmt.Sprint("trace", i+1), Open: func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(file)), nil }})
	}
	return list
}

func options() audit.Options {
	o := audit.Options{Tolerance: audit.DefaultTolerance}
	o.Trace.NoTshark = true
	return o
}

func show(p *profile.Profile, events []event) string {
	var b strings.Builder
	for i, e := range events {
		var m codec.Message
		_ = p.Decode(&m, e.Octets, e.from) // A message with no header has no reference to show.
		fmt.Fprintf(&b, "%3d %7.3f %-2s %-7s [%d] %.110s\n", i+1, e.time.Seconds(), e.Place(), e.from, m.CallRef.Value, describe.Summary(p, e.Octets, e.from))
	}
	return b.String()
}
