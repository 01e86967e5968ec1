package trace_test

import (
	"bytes"
	"fmt"
	"net/netip"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/gopacket/gopacket/layers"

	"github.com/uusfuzz/uusfuzz/internal/codec/isup"
	tt "github.com/uusfuzz/uusfuzz/internal/lab/tracetest"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

var (
	carrierNode = tt.Node{PointCode: 900, Host: netip.MustParseAddr("198.51.100.1")}
	gatewayNode = tt.Node{PointCode: 12, Host: netip.MustParseAddr("192.0.2.10")}
)

// isupCall has user data in each message that may carry it.
func isupCall() (sent []tt.ISUP) {
	for i, t := range []isup.Type{isup.IAM, isup.SGM, isup.SAM, isup.ACM, isup.CPG, isup.ANM, isup.CON, isup.USR, isup.REL, isup.RLC} {
		m := tt.ISUP{Time: time.Unix(1_700_000_000+int64(i), 0), From: carrierNode, To: gatewayNode}
		switch data := append([]byte{4}, strings.Repeat(t.String(), 1+4*i)...); t {
		case isup.IAM:
			m.Message = tt.NewISUP(t, 517, data, isup.Number(isup.CalledPartyNumber, "800555014"), isup.Number(isup.CallingPartyNumber, "2025550101"))
		case isup.SAM:
			m.Message = tt.NewISUP(t, 517, nil, isup.Number(isup.SubsequentNumber, "2"))
		case isup.RLC:
			m.From, m.To, m.Message = m.To, m.From, tt.NewISUP(t, 517, nil)
		case isup.ACM, isup.CPG, isup.ANM, isup.CON:
			m.From, m.To = m.To, m.From
			fallthrough
		default:
			m.Message = tt.NewISUP(t, 517, data)
		}
		sent = append(sent, m)
	}
	return sent
}

func wantISUP(t *testing.T, r tt.Reading, sent []tt.ISUP, ends [2]string) {
	t.Helper()
	var want []string
	for _, m := range sent {
		want = append(want, fmt.Sprintf("1 %s %x", map[bool]string{true: "end1", false: "end2"}[m.From == gatewayNode], m.Append(nil)))
	}
	if diff := cmp.Diff(want, tt.Lines(r.Originals())); diff != "" || r.Summary.Warnings != nil {
		t.Fatalf("%v %v (-sent +read)\n%s", r.Err, r.Summary.Warnings, diff)
	}
	if m := r.Messages[0]; m.Protocol != trace.ISUP || m.Link.Addresses != ends {
		t.Errorf("protocol %d between %q", m.Protocol, m.Link.Addresses)
	}
}

var ituEnds = [2]string{"point code 12", "point code 900"}

func TestISUPIsReadOnEachCarrier(t *testing.T) {
	for i, c := range []tt.ISUPCarrier{tt.ISUPOverMTP2, tt.ISUPOverMTP3, tt.ISUPOverM3UA, tt.ISUPOverM2UA, tt.ISUPOverM2PA} {
		t.Run(c.Name, func(t *testing.T) {
			isNative, isOverIP := i < 3, i >= 2
			if !isNative {
				needTshark(t)
			}
			r := tt.ReadWith(t, c.Capture(isupCall()), trace.Options{NoTshark: isNative})
			wantISUP(t, r, isupCall(), ituEnds)
			if hosts := r.Messages[0].Link.Hosts; (hosts == [2]string{"192.0.2.10", "198.51.100.1"}) != isOverIP {
				t.Errorf("hosts %q", hosts)
			}
		})
	}
}

func TestTsharkDecodesISUPAsWeDo(t *testing.T) {
	needTshark(t)
	file := tt.ISUPOverM3UA.Capture(isupCall())
	var ours strings.Builder
	for _, m := range tt.Read(t, file).Messages {
		var d isup.Message
		if !d.Fits(m.Octets) {
			t.Errorf("%x does not fit", m.Octets)
		}
		fmt.Fprintf(&ours, "%d\t%d\t%s\t%s\t%s\t%x\t%s\t\n", d.Circuit, d.Type, d.Number(isup.CalledPartyNumber), d.Number(isup.CallingPartyNumber),
			d.Number(isup.SubsequentNumber), d.Find(isup.UserToUserInformation), strings.TrimPrefix(fmt.Sprint(d.Cause()), "0"))
	}
	args := []string{"-n", "-r", "-", "-T", "fields"}
	for _, field := range strings.Fields("isup.cic isup.message_type isup.called isup.calling isup.subsequent_number isup.user_to_user_info isup.cause_indicator _ws.malformed") {
		args = append(args, "-e", field)
	}
	cmd := exec.CommandContext(t.Context(), "tshark", args...)
	cmd.Stdin = bytes.NewReader(file)
	theirs, err := cmd.Output()
	if diff := cmp.Diff(string(theirs), ours.String()); diff != "" || err != nil {
		t.Errorf("%v (-tshark +ours)\n%s", err, diff)
	}
}

func TestTheRoutingLabelOfISUPIsWorkedOut(t *testing.T) {
	for _, c := range []struct {
		name           string
		gateway, other string
		ends           [2]string
	}{
		{"ANSI", "030201", "0605f4", [2]string{"point code 1-2-3", "point code 244-5-6"}},
		{"Japan", "0c00", "10f0", [2]string{"point code 12", "point code 61456"}},
	} {
		var frames, inM2PA [][]byte
		for i, m := range isupCall() {
			label := c.gateway + c.other
			if m.From == gatewayNode {
				label = c.other + c.gateway
			}
			frames = append(frames, m.Append(tt.Hex("85"+label+"09")))
			data := tt.Data(tt.First|tt.Last, uint32(i), uint16(i), layers.SCTPPayloadM2PA, tt.SIGTRAN(11, 1, make([]byte, 9), frames[i]))
			inM2PA = append(inM2PA, tt.IPv4(user, layers.IPProtocolSCTP, tt.SCTP(user, data)))
		}
		t.Run(c.name, func(t *testing.T) {
			wantISUP(t, tt.Read(t, tt.Pcap(layers.LinkTypeMTP3, frames...)), isupCall(), c.ends)
			needTshark(t)
			wantISUP(t, tt.ReadWith(t, tt.Pcap(layers.LinkTypeRaw, inM2PA...), trace.Options{}), isupCall(), c.ends)
		})
	}
}

func TestISUPOnBothSidesOfATransferPointCountsOnce(t *testing.T) {
	relay := netip.MustParseAddr("203.0.113.5")
	var sent []tt.ISUP
	for _, m := range isupCall() {
		in, out := m, m
		in.To.Host, out.From.Host, out.Time = relay, relay, m.Time.Add(2*time.Millisecond)
		sent = append(sent, in, out)
	}
	r := tt.Read(t, tt.ISUPOverM3UA.Capture(sent))
	wantISUP(t, r, isupCall(), ituEnds)
	if hosts := r.Messages[0].Link.Hosts; hosts != [2]string{"192.0.2.10", "198.51.100.1"} || r.Summary.Repeats != len(sent)/2 {
		t.Errorf("hosts %q, %d repeats", hosts, r.Summary.Repeats)
	}
}

func TestLostISUPLeavesAGap(t *testing.T) {
	call := isupCall()
	file := tt.Pcap(layers.LinkTypeRaw, call[0].M3UA(1), call[2].M3UA(3), call[7].M3UA(4))
	var gaps []bool
	for _, m := range tt.Read(t, file).Messages {
		gaps = append(gaps, m.Marks.Has(trace.Gap))
	}
	if !slices.Equal(gaps, []bool{false, true, false}) {
		t.Error(gaps)
	}
}

func TestYatesISUP(t *testing.T) {
	const (
		sending = "2025-03-01_12:00:01.120000 <trunk/ISUP:INFO> Sending message (0x1)\n-----\n"
		iam     = "IAM [cic=260 label=0-0-2:0-1-3:4]"
		dump    = "00 00 00 0a 00 02 06 04 83 10 07 01 20 03 04 68 69 00"
		named   = "\n  CalledPartyNumber='701.'\n  UserToUserInformation='04 68 69'\n-----\n"
	)
	whole := "1 end1 040101" + strings.ReplaceAll(dump, " ", "")
	for name, c := range map[string]struct {
		text string
		want []string
	}{
		"with octets":    {sending + iam + "  " + dump + named, []string{whole}},
		"wrapped":        {tt.Wrap(sending+iam+"  "+dump+named, 61), []string{whole}},
		"without octets": {sending + iam + named, []string{"1 end1 040101" + "0000000000020604831007012003046869" + "00 incomplete"}},
		"cut octets":     {sending + iam + "  " + dump[:41] + "\n-----\n", []string{"1 end1 040101" + "0000000000020000 incomplete"}},
		"both ways": {
			sending + iam + "  " + dump + named + strings.Replace(sending, "Sending", "Received", 1) + "CPR [cic=260 label=0-1-3:0-0-2:4]  01 00\n-----\n",
			[]string{whole, "1 end2 04012c0100"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := tt.Read(t, []byte(c.text))
			if diff := cmp.Diff(c.want, tt.Lines(r.Messages)); diff != "" {
				t.Fatal(diff)
			}
			if m := r.Messages[0]; m.Protocol != trace.ISUP || m.Link.Addresses != [2]string{"point code 0-0-2", "point code 0-1-3"} || m.Time.IsZero() {
				t.Errorf("%+v on %q", m, m.Link.Addresses)
			}
		})
	}
}
