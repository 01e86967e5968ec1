package audit_test

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/audit"
)

var (
	messages = flag.Int("messages", 1_000_000, "how many messages the benchmark's capture has")
	keep     = flag.String("capture", "", "also write the benchmark's capture to this `file`, to time other programs on")
)

// busyLink returns a pcap of calls with user data in SETUP, ALERTING and DISCONNECT, so many at a time.
func busyLink(b *testing.B, open int) []byte {
	b.Helper()
	const data = "\x7e\x11\x04ticket=123456789"
	steps := []struct {
		from codec.Side
		body string
	}{
		{codec.User, "\x05\xa1\x04\x03\x80\x90\xa3\x6c\x08\x815551234\x70\x08\x815556789" + data},
		{codec.Network, "\x02\x18\x03\xa9\x83\x81"}, {codec.Network, "\x01" + data}, {codec.Network, "\x07"}, {codec.User, "\x0f"},
		{codec.User, "\x45\x08\x02\x80\x90" + data}, {codec.Network, "\x4d"}, {codec.User, "\x5a"},
	}
	var file bytes.Buffer
	var link lapd
	var packet []byte
	w := pcapgo.NewWriter(&file)
	err := w.WriteFileHeader(65535, layers.LinkTypeLinuxLAPD)
	for i := 0; i < *messages && err == nil; i++ {
		step, ref := steps[i/open%len(steps)], 1+i%open
		e := event{from: step.from}
		e.Octets = append([]byte{byte(codec.Q931), 2, byte(1-step.from)<<7 | byte(ref>>8), byte(ref)}, step.body...)
		packet = link.append(packet[:0], &e)
		err = w.WritePacket(gopacket.CaptureInfo{Timestamp: time.Unix(1e9, int64(i)*1e5), CaptureLength: len(packet), Length: len(packet)}, packet)
	}
	if err == nil && *keep != "" {
		err = os.WriteFile(*keep, file.Bytes(), 0o600)
	}
	if err != nil {
		b.Fatal(err)
	}
	return file.Bytes()
}

func BenchmarkAudit(b *testing.B) {
	for _, open := range []int{10, 1000, 30_000} {
		b.Run(fmt.Sprint("open=", open), func(b *testing.B) {
			in := inputs(busyLink(b, open))
			b.ReportAllocs()
			for b.Loop() {
				if r, err := audit.Run(b.Context(), in, options()); err != nil || r.Messages != *messages || len(r.Findings) > 0 {
					b.Fatalf("%v\n%s", err, r.Text())
				}
			}
			b.ReportMetric(float64(b.N**messages)/b.Elapsed().Seconds(), "messages/s")
		})
	}
}
