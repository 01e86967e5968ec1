package pcap

import (
	"bytes"
	"cmp"
	"net/netip"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/report"
)

// ofSIP returns the messages of a finding on a path, with their real times and addresses. Each is
// one datagram, whatever carried it, so that TLS is readable too.
func ofSIP(f *finding.Finding) ([]byte, error) {
	var file bytes.Buffer
	section := pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "uusfuzz", Comment: report.Headline(&f.Violation)}}
	w, err := pcapgo.NewNgWriterInterface(&file, pcapgo.NgInterface{Name: "SIP", LinkType: layers.LinkTypeRaw}, section)
	if err != nil {
		return nil, err
	}
	var atFault []byte
	if f.Turn < len(f.Turns) && len(f.Turns[f.Turn].Out) > 0 {
		atFault = f.Turns[f.Turn].Out[0].Octets
	}
	for _, turn := range f.Turns {
		for _, p := range turn.Wire.Packets {
			from, to, route := p.Local, p.Remote, p.User.String()+" to path"
			if !p.Sent {
				from, to, route = to, from, "path to "+p.User.String()
			}
			options := pcapgo.NgPacketOptions{Comments: []string{route}}
			if !p.Sent && bytes.Equal(p.Octets, atFault) {
				options.Comments = append(options.Comments, faultComment(&f.Violation, true))
			}
			packet, err := datagram(from, to, p.Octets)
			info := gopacket.CaptureInfo{Timestamp: p.Time, CaptureLength: len(packet), Length: len(packet)}
			if err = cmp.Or(err, w.WritePacketWithOptions(info, packet, options)); err != nil {
				return nil, err
			}
		}
	}
	err = w.Flush()
	return file.Bytes(), err
}

// datagram returns an IP packet that carries the payload over UDP.
func datagram(from, to netip.AddrPort, payload []byte) ([]byte, error) {
	const timeToLive = 64
	var ip interface {
		gopacket.NetworkLayer
		gopacket.SerializableLayer
	}
	if source, sink := from.Addr(), to.Addr(); source.Is4() && sink.Is4() {
		ip = &layers.IPv4{Version: 4, TTL: timeToLive, Protocol: layers.IPProtocolUDP, SrcIP: source.AsSlice(), DstIP: sink.AsSlice()}
	} else {
		ip = &layers.IPv6{Version: 6, HopLimit: timeToLive, NextHeader: layers.IPProtocolUDP, SrcIP: new(source.As16())[:], DstIP: new(sink.As16())[:]}
	}
	udp, packet := &layers.UDP{SrcPort: layers.UDPPort(from.Port()), DstPort: layers.UDPPort(to.Port())}, gopacket.NewSerializeBuffer()
	if err := udp.SetNetworkLayerForChecksum(ip); err != nil {
		return nil, err
	}
	err := gopacket.SerializeLayers(packet, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, ip, udp, gopacket.Payload(payload))
	return packet.Bytes(), err
}
