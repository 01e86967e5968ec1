// Package pcap writes the repro of a finding as a capture.
package pcap

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// Save writes the capture of a finding beside its scenario, and returns its path. That
// is "" for a finding with no turns.
func Save(scenarioPath string, f *finding.Finding) (string, error) {
	if len(f.Turns) == 0 {
		return "", nil
	}
	capture, err := Of(f)
	if err != nil {
		return "", err
	}
	return report.Keep(strings.TrimSuffix(scenarioPath, ".uus"), ".pcap", string(capture))
}

// Of returns the turns of a finding as pcapng, seen from the target, with the virtual times.
// A and B are its interfaces. Each packet has a comment that says who sent it, and the
// packet of a fault, or else the one before it, has another that explains the fault.
func Of(f *finding.Finding) ([]byte, error) {
	if report.IsOverSIP(f.Turns) {
		return ofSIP(f)
	}
	s := f.Scenario
	d := report.DiagramOf(s, nil)
	events := slices.Concat(report.EventsOf(s, f.Turns, []scenario.Fault{f.Fault})...)
	marked := slices.IndexFunc(events, func(e report.Event) bool { return e.Bad })
	// What a terminal and its application say to each other is on no wire.
	isPacket := func(e report.Event) bool { return e.Note == "" && e.Primitive == nil }
	for marked > 0 && !isPacket(events[marked]) {
		marked--
	}

	linkType, wrap := layers.LinkTypeLinuxLAPD, (&lapd{middle: d.Middle, multipoint: s.Settings.Terminals > 0, sent: map[lapdEnd]byte{}}).wrap
	if s.Profile.Protocol == codec.GSMCallControl {
		linkType, wrap = layers.LinkTypeRaw, gsmtap
	}
	var file bytes.Buffer
	section := pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "uusfuzz", Comment: report.Headline(&f.Violation)}}
	w, err := pcapgo.NewNgWriterInterface(&file, pcapgo.NgInterface{Name: "A", LinkType: linkType}, section)
	if err == nil {
		_, err = w.AddInterface(pcapgo.NgInterface{Name: "B", LinkType: linkType})
	}
	if err != nil {
		return nil, err
	}
	for i, e := range events {
		if !isPacket(e) {
			continue
		}
		options := pcapgo.NgPacketOptions{Comments: []string{d.Route(e)}, Flags: &pcapgo.NgEpbFlags{Direction: pcapgo.NgEpbFlagDirectionInbound}}
		if e.From == d.Middle {
			options.Flags.Direction = pcapgo.NgEpbFlagDirectionOutbound
		}
		if i == marked {
			options.Comments = append(options.Comments, faultComment(&f.Violation, e.Bad))
		}
		var m codec.Message
		_ = d.Profile.Decode(&m, e.Octets, e.From) // What comes before any damage is enough.
		if _, has := m.Find(codec.IEFacility); has && !s.Profile.Has(profile.SSComponents) {
			options.Comments = append(options.Comments, qsigComment)
		}
		packet, err := wrap(e)
		info := gopacket.CaptureInfo{Timestamp: time.Unix(0, 0).Add(e.Time), CaptureLength: len(packet), Length: len(packet), InterfaceIndex: int(e.Interface)}
		if err = cmp.Or(err, w.WritePacketWithOptions(info, packet, options)); err != nil {
			return nil, err
		}
	}
	err = w.Flush()
	return file.Bytes(), err
}

// qsigComment is for whoever opens the file, since nothing in a capture can say that its
// operations are not QSIG's, where 1 has another argument.
const qsigComment = "Wireshark reads Facility as QSIG by default, and may call a sound one malformed. " +
	"Set Preferences > Protocols > Q932 > Type of Facility encoding to ETSI."

func faultComment(v *model.Violation, here bool) string {
	const longest = 4096 // far below what an option holds
	where := "Fault after this message. "
	if here {
		where = "Fault in this message. "
	}
	text := report.Printable(where + report.Sentences(v))
	return text[:min(len(text), longest)]
}

// A lapd puts messages into the frames of Q.921, under the header of Linux LAPD, which
// tells Wireshark the direction and which side is the network.
type lapd struct {
	middle     codec.Side
	multipoint bool
	// sent counts the I frames from each end.
	sent map[lapdEnd]byte
}

type lapdEnd struct {
	tei  byte
	side codec.Side
}

func (l *lapd) wrap(e report.Event) ([]byte, error) {
	const (
		outgoing, lapdDevice, lapdProtocol = 4, 8445, 0x30
		commandFromNetwork                 = 0x02
		unnumberedInformation              = 0x03
		firstAutomatic, broadcast          = 64, 127
	)
	header := make([]byte, 16)
	if e.From == l.middle {
		header[1] = outgoing
	}
	binary.BigEndian.PutUint16(header[2:], lapdDevice)
	if header[5], header[15] = 1, lapdProtocol; l.middle == codec.Network {
		header[6] = 1
	}
	// Wireshark's packet list shows the TEI but not the interface, so A has 1 and B 2.
	tei := 1 + byte(e.Interface)
	if e.Terminal != 0 {
		tei = firstAutomatic + byte(e.Terminal)
	} else if l.multipoint && e.Interface == codec.B {
		tei = broadcast
	}
	address := []byte{0, tei<<1 | 1}
	if e.From == codec.Network {
		address[0] = commandFromNetwork
	}
	sender := lapdEnd{tei, e.From}
	control := []byte{l.sent[sender] << 1, l.sent[lapdEnd{tei, e.From.Other()}] << 1}
	if l.sent[sender]++; tei == broadcast {
		control = []byte{unnumberedInformation}
	}
	return slices.Concat(header, address, control, e.Octets), nil
}

// gsmtap puts a message into GSMTAP over UDP, as layer 3 with no link layer. The
// addresses are from the range for documentation: A is .1, B .2 and the network .254.
func gsmtap(e report.Event) ([]byte, error) {
	const (
		port                   = 4729
		version, words, layer3 = 2, 4, 2
		uplink                 = 0x4000
		networkHost            = 254
	)
	at := func(host byte) netip.AddrPort {
		return netip.AddrPortFrom(netip.AddrFrom4([4]byte{192, 0, 2, host}), port)
	}
	from, to, arfcn := at(networkHost), at(1+byte(e.Interface)), 1+uint16(e.Interface)
	if e.From == codec.User {
		from, to, arfcn = to, from, arfcn|uplink
	}
	header := make([]byte, 4*words)
	header[0], header[1], header[2] = version, words, layer3
	binary.BigEndian.PutUint16(header[4:], arfcn)
	return datagram(from, to, append(header, e.Octets...))
}
