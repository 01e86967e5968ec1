package fuzz_test

import (
	"bytes"
	"fmt"
	"net/netip"
	"testing"

	"github.com/gopacket/gopacket/layers"

	"github.com/uusfuzz/uusfuzz/internal/codec/isup"
	tt "github.com/uusfuzz/uusfuzz/internal/lab/tracetest"
)

// Any user data comes back from each carrier of ISUP and from Yate's log, and no signal unit gives octets that it lacks.
func FuzzTraceISUP(f *testing.F) {
	m := tt.ISUP{From: tt.Node{PointCode: 9, Host: netip.MustParseAddr("192.0.2.9")}, To: tt.Node{PointCode: 300, Host: netip.MustParseAddr("192.0.2.3")}}
	m.Message = tt.NewISUP(isup.REL, 1, []byte("\x04bye"))
	f.Add(m.MTP2())
	f.Fuzz(func(t *testing.T, input []byte) {
		for _, found := range tt.Read(t, tt.Pcap(layers.LinkTypeMTP2, input)).Messages {
			if !bytes.Contains(input, found.Octets) {
				t.Fatalf("%x is not in the frame", found.Octets)
			}
		}
		tt.Read(t, fmt.Appendf(nil, "-----\nIAM [cic=%s", input))

		m := m
		m.Message = tt.NewISUP(isup.IAM, isup.Circuit(len(input)%4096), input, isup.Number(isup.CalledPartyNumber, "200"))
		sent := m.Append(nil)
		log := fmt.Appendf(nil, "-----\nIAM [cic=%d label=9:300:1]  % x\n  CalledPartyNumber='200'\n-----\n", m.Circuit, sent[isup.HeaderLen:])
		for _, file := range [][]byte{tt.ISUPOverMTP3.Capture([]tt.ISUP{m}), tt.ISUPOverM3UA.Capture([]tt.ISUP{m}), log} {
			if got := tt.Read(t, file).Messages; len(got) != 1 || !bytes.Equal(got[0].Octets, sent) {
				t.Fatalf("sent %x, read %s", sent, tt.Lines(got))
			}
		}
	})
}
