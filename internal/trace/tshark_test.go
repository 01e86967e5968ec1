package trace_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/gopacket/gopacket/layers"

	"github.com/uusfuzz/uusfuzz/codec"
	tt "github.com/uusfuzz/uusfuzz/internal/lab/tracetest"
	"github.com/uusfuzz/uusfuzz/internal/trace"
	"github.com/uusfuzz/uusfuzz/internal/trace/tshark"
)

func needTshark(t *testing.T) {
	t.Helper()
	if _, err := exec.LookPath("tshark"); err != nil && os.Getenv("CI") == "" {
		t.Skip("needs the package tshark")
	}
}

// packets returns the frames of a pcap file as those of a pcapng interface.
func packets(interfaceID int, pcap []byte) (linkType layers.LinkType, blocks []byte) {
	for rest := pcap[24:]; len(rest) > 0; {
		end := 16 + int(rest[8]) + int(rest[9])<<8
		blocks, rest = append(blocks, tt.Packet(interfaceID, 0, rest[16:end])...), rest[end:]
	}
	return layers.LinkType(pcap[20]), blocks
}

func TestTsharkFindsTheSameMessagesInTheSameFrames(t *testing.T) {
	needTshark(t)
	settings := t.TempDir() // by default, tshark takes IUA for Abis
	t.Setenv("WIRESHARK_CONFIG_DIR", settings)
	if err := os.WriteFile(filepath.Join(settings, "preferences"), []byte("iua.use_gsm_sapi_values: FALSE\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	file := tt.OverLinuxLAPD.Capture(tt.Call(false), new(tt.Choices))
	for i, carrier := range []tt.Carrier{tt.OverLAPD, tt.OverTPKT, tt.OverIUA, tt.OverMTP3, tt.OverM3UA, tt.OverGSMTAP} {
		linkType, blocks := packets(i+1, carrier.Capture(tt.Call(carrier.IsGSM), new(tt.Choices)))
		if carrier.Name == "M3UA" { // another association than IUA's
			blocks = bytes.ReplaceAll(blocks, tt.Hex("9c40"), tt.Hex("9c41"))
		}
		file = slices.Concat(file, tt.Section(linkType)[len(tt.Section()):], blocks)
	}
	var ours, theirs []string
	for _, m := range tt.Read(t, file).Messages {
		ours = append(ours, fmt.Sprintf("%d %x", m.Frame, m.Octets))
	}
	wanted := map[string]bool{"frame.number": true, "q931_raw": true, "gsm_a.dtap_raw": true}
	err := tshark.Find().Dissect(t.Context(), tshark.Input{Stream: bytes.NewReader(file)}, "q931 || gsm_a.dtap.msg_cc_type", wanted,
		func(fields []tshark.Field) error {
			theirs = append(theirs, fields[0].Value+" "+fields[len(fields)-1].Value)
			return nil
		})
	if diff := cmp.Diff(theirs, ours); diff != "" || err != nil || len(ours) != 7*8 {
		t.Errorf("%d messages, %v (-tshark +ours)\n%s", len(ours), err, diff)
	}
}

// mixed has call control that only tshark reads, between messages that are read natively.
func mixed() []byte {
	directTransfer := func(m []byte) []byte { // 25.413 9.1.34
		return append([]byte{0, 20, 0x40, byte(len(m) + 8), 0, 0, 1, 0, 16, 0x40, byte(len(m) + 1), byte(len(m))}, m...)
	}
	m3ua := func(tsn uint32, sccp []byte) []byte { return tt.Data(tt.First|tt.Last, tsn, 0, 3, tt.M3UA(user, sccp)) }
	m2ua := func(from codec.Side, tsn uint32, sccp []byte) []byte {
		message := tt.SIGTRAN(6, 1, tt.Parameter(1, make([]byte, 4)), tt.Parameter(0x300, tt.MTP3(from, sccp)))
		return tt.Packet(0, 0, via(tt.IPv4(from, layers.IPProtocolSCTP, tt.SCTP(from, tt.Data(tt.First|tt.Last, tsn, 0, 2, message)))))
	}
	bundle := tt.Packet(0, 0, tt.IPv4(user, layers.IPProtocolSCTP,
		tt.SCTP(user, m3ua(1, tt.DT1(user, 1, false, directTransfer(gsmSetup))), m3ua(2, dt1(user, 2, gsmRelease)))))
	rsl := slices.Concat(tt.Hex("0301010902000b0002"), gsmConnect)
	return slices.Concat(tt.Section(layers.LinkTypeRaw, tt.LinkTypeLAPD), bundle, bundle,
		tt.Packet(1, 0, tt.IFrame(network, 0, 0, rsl)),
		m2ua(user, 50, tt.ConnectionRequest(5)), m2ua(network, 90, tt.ConnectionConfirm(5)),
		m2ua(user, 51, dt1(user, 5, gsmSetup)), m2ua(user, 51, dt1(user, 5, gsmSetup)), m2ua(network, 91, dt1(network, 5, gsmConnect)),
		tt.Packet(1, 0, tt.IFrame(user, 0, 1, setup)))
}

func TestTsharkReadsTheRestOnceAndInOrder(t *testing.T) {
	needTshark(t)
	r := tt.ReadWith(t, mixed(), trace.Options{})
	r.Messages = r.Originals() // whether tshark shows a retransmission depends on its settings
	wantLines(t, r, "1 end1 setup", "2 end1 release", "3 network connect",
		"4 end1 setup", "4 end2 connect", "5 user setup")
	if m := r.Messages[4]; m.Frame != 8 || len(r.Summary.Warnings) > 0 {
		t.Errorf("frame %d, %v", m.Frame, r.Summary.Warnings)
	}
}

func TestWithoutTsharkTheRestIsNamed(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("PATH", dir)
	r := tt.ReadWith(t, mixed(), trace.Options{})
	wantLines(t, r, "1 end1 release", "1 end1 release repeat", "2 user setup")
	wantText(t, r.Summary.Warnings, "left unread: RANAP (2), Abis RSL (1), SCTP without IUA or M3UA (5); tshark would read it")

	if _, err := os.Stat("/bin/sh"); err != nil {
		return
	}
	if err := os.WriteFile(filepath.Join(dir, "tshark"), []byte("#!/bin/sh\necho 'tshark: out of \033order' >&2; exit 1\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	r = tt.ReadWith(t, mixed(), trace.Options{})
	wantLines(t, r, "1 end1 release", "1 end1 release repeat", "2 user setup")
	wantText(t, r.Summary.Warnings, "tshark failed", `out of \x1border`, "RANAP (2)")
}

func TestTsharkReadsOtherFileFormats(t *testing.T) {
	needTshark(t)
	file := []byte("snoop\x00\x00\x00\x00\x00\x00\x02\x00\x00\x00\x04") // RFC 1761, on Ethernet
	for i, m := range [][]byte{setup, connect, release} {
		from := codec.Side(1 - i%2)
		frame := tt.Ethernet(0, tt.IPv4(from, layers.IPProtocolTCP, tt.TCP(from, tt.ACK, uint32(i/2*14), uint32(i%2*14+i/2*9), tt.TPKT(m))))
		for _, field := range []int{len(frame), len(frame), 24 + len(frame), 0, 1000 + i, 0} {
			file = binary.BigEndian.AppendUint32(file, uint32(field))
		}
		file = append(file, frame...)
	}
	r := tt.ReadWith(t, file[:len(file)-5], trace.Options{})
	wantLines(t, r, "1 end2 setup", "1 end1 connect")
	wantText(t, r.Summary.Warnings, "cut short or damaged after 2 whole frames")
	if m := r.Messages[1]; m.Frame != 2 || m.Time.Unix() != 1001 {
		t.Errorf("%+v", m)
	}
}

func TestPublicCaptures(t *testing.T) {
	needTshark(t)
	for _, c := range []struct {
		name         string
		all, natives int
	}{
		{"gsm-r.uus1.pcap", 9, 9}, {"i4b.trace", 5, 0}, {"mo-call-amr.pcap", 8, 0},
		{"abis-accept-network.pcap", 0, 0}, {"qcsuper-xperia.pcap", 18, 6}, {"ndpi-h323.pcap", 8, 8},
	} {
		t.Run(c.name, func(t *testing.T) {
			file, err := os.ReadFile(filepath.Join("..", "..", "..", "shared", "traces", c.name))
			if errors.Is(err, os.ErrNotExist) {
				t.Skip("the public captures are not beside the checkout")
			} else if err != nil {
				t.Fatal(err)
			}
			r := tt.ReadWith(t, tt.Gzip(file), trace.Options{})
			if r.Summary.Messages != c.all || len(r.Summary.Warnings) > 0 {
				t.Errorf("%d messages, want %d: %v %v", r.Summary.Messages, c.all, r.Summary.Warnings, r.Err)
			}
			for _, m := range r.Messages {
				if m.Marks.Has(trace.H225) != (c.name == "ndpi-h323.pcap") || m.Marks.Has(trace.Gap|trace.Incomplete) {
					t.Errorf("frame %d has marks %b", m.Frame, m.Marks)
				}
			}
			r = tt.Read(t, file)
			said := fmt.Sprint(r.Summary.Warnings, r.Err)
			if r.Summary.Messages != c.natives || c.natives < c.all && !strings.Contains(said, "tshark would read it") {
				t.Errorf("without tshark, %d messages, want %d: %s", r.Summary.Messages, c.natives, said)
			}
		})
	}
}
