package trace_test

import (
	"strings"
	"testing"
	"time"

	tt "github.com/uusfuzz/uusfuzz/internal/lab/tracetest"
)

func TestYate(t *testing.T) {
	const heading, header = "<pri1/Q931:INFO> Received message (0x1f0)\n-----\nSETUP\n", "  [From initiator=true CallRef=1]"
	const octets, data, end = "   08 02 00 01 05\n", "  User-user (codeset=0 type=126)   7e 03 04 68 69\n    information=68 69\n", "-----\n"
	for name, c := range map[string]struct{ text, want, warning string }{
		"whole":          {heading + header + octets + data + end, "1 end2 setup", ""},
		"a shift":        {heading + header + octets + "  Shift (codeset=0 type=144)   96\n  Unknown (codeset=6 type=126)   7e 01 41\n" + end, "1 end2 0802000105967e0141", ""},
		"a monitor":      {"<m:INFO> Captured message from 'm/net' (0x1f0)\n-----\nSETUP\n" + header + octets + data + end, "1 ? setup", ""},
		"without octets": {heading + header + "\n  User-user\n" + end, "1 end2 0802000105 incomplete", "extended-debug=yes"},
		"a cut element":  {heading + header + octets + data[:45] + "\n" + end, "1 end2 0802000105 incomplete -7e", "leaves out octets"},
		"no end":         {heading + header + octets, "1 end2 0802000105 incomplete", "leaves out octets"},
	} {
		t.Run(name, func(t *testing.T) {
			r := tt.Read(t, []byte(c.text))
			wantLines(t, r, c.want)
			if wantText(t, r.Summary.Warnings, c.warning); c.warning == "" && r.Summary.Warnings != nil {
				t.Error(r.Summary.Warnings)
			}
		})
	}
}

func TestCiscoAsItIsPasted(t *testing.T) {
	const header = "ISDN Se0:23 Q931: RX <- SETUP pd = 8  callref = 0x0001"
	const one, two = "Mar 17 09:41:00 gw1 7: ", "Mar 17 09:41:00 gw2 7: "
	for text, want := range map[string][]string{
		header + "\n\tLocking Shift to Codeset 6\n\tCodeset 6 IE 0x1  i = 0x80\n":              {"1 end2 080200010596010180"},
		header + " Cause i = 0x8090 - Normal call clearing Display i = 'a' User-User i = 0x04": {"1 end2 0802000105080280902801617e0104"},
		header + " Extended Facility i = 0x91":                                                 {"1 end2 0802000105 incomplete"},
		header + " Display i = 'a' Novelty i = 'b'":                                            {"1 end2 0802000105 incomplete -28"},
		one + "09:41:00.1: " + header + "\n" + two + "09:41:00.2: " + header + "\n" + one + "\tUser-User i = 0x04, 'hi'\n": {
			"1 end2 setup", "2 end2 0802000105",
		},
	} {
		t.Run(text, func(t *testing.T) { wantLines(t, tt.Read(t, []byte(text)), want...) })
	}
}

func TestMarksAndSenders(t *testing.T) {
	for text, want := range map[string][]string{
		"> user: 080200014d\n< network: 0802800107":  {"1 user release", "1 network connect"},
		"> network 080200014d\n< network 0802800107": {"1 user release", "1 network connect"},
		"user 080200014d network 0802800107":         {"1 user release", "1 network connect"},
		`{"from":"user","message":"080200014d"}`:     {"1 user release"},
		"> Protocol Discriminator: Q.931 (8)  len=5\n> Call Ref: len= 2 (reference 1/0x1) (Originator)\n> Message type: RELEASE (77)": {"1 end1 release"},
	} {
		t.Run(text, func(t *testing.T) { wantLines(t, tt.Read(t, []byte(text)), want...) })
	}
}

func TestTimesWithoutColons(t *testing.T) {
	for _, c := range []struct {
		first, second string
		seconds       time.Duration
		warning       string
	}{
		{"20260317T094154", "20260317T094204", 10, ""},
		{"2026-03-17_09-41-54", "2026-03-17_09-42-04", 10, ""},
		{"2026-03-17 09h41m54", "2026-03-17 09h42m04", 10, ""},
		{"094154", "094204", 10, ""},
		{"09.41.54", "09.42.04", 10, ""},
		{"1773740514000", "1773740524000", 10, ""},
		{"2026-03-29T01:59:55+01:00", "2026-03-29T03:00:05+02:00", 10, ""},
		{"104154.000", "104204.000", 10, "may be seconds"},
		{"104184.000", "104204.000", 20, ""},
		{"09:41", "09:42", 0, "time cannot be read"},
		{"1d02h:", "1d03h:", 0, "time cannot be read"},
		{"20260317 256100.000", "20260317 256200.000", 0, "time cannot be read"},
	} {
		r := tt.Read(t, []byte(c.first+" user 08 02 00 01 05\n"+c.second+" network 08 02 80 01 07\n"))
		said := strings.Join(r.Summary.Warnings, "")
		if m := r.Messages; len(m) != 2 || m[1].Time.Sub(m[0].Time) != c.seconds*time.Second || !strings.Contains(said, c.warning) || c.warning == "" && said != "" {
			t.Errorf("%v: %+v, %q", c, m, said)
		}
	}
	r := tt.Read(t, []byte("1d02h: ISDN Se0:23: RX <- SETUP pd = 8  callref = 0x0001\n"))
	wantText(t, r.Summary.Warnings, "line 1: the time cannot be read")
}

func TestTsharksOutput(t *testing.T) {
	const verbose = "Frame 1: 9 bytes on wire (72 bits), 9 bytes captured (72 bits)\n    Epoch Time: 1773740460.5 seconds\nQ.931\n    User information: 0802000105\n"
	const opening = "[\n  {\n    \"_index\": \"packets-2026-03-17\",\n    \"_source\": {\n"
	for _, text := range []string{verbose, opening + "\"q931.call_ref\": \"08:02:00:01:05\"\n"} {
		wantText(t, tt.Read(t, tt.UTF16("\ufeff"+text)).Err, "no call control", "tshark -r CAPTURE -T json -x")
	}
	wantLines(t, tt.Read(t, []byte(verbose+"\n0000  00 01 00 00 08 02 00 01 4d     ........M\n")), "1 user release")
	wantLines(t, tt.Read(t, []byte(opening+"\"frame_raw\": [\n\"00\",\n],\n\"q931_raw\": [\n\"080200014d\",\n],\n")), "1 ? release")
	wantLines(t, tt.Read(t, []byte(verbose+"ISDN Se0:23: TX -> RELEASE pd = 8  callref = 0x0001\n")), "1 end1 release")
}

func TestATimeInOtherOutputIsNoMidnight(t *testing.T) {
	m := tt.Read(t, []byte("23:00:00 0802000105\nThe last call took 00:00:12\n23:00:01 0802800107\n")).Messages
	if len(m) != 2 || m[1].Time.Sub(m[0].Time) != time.Second {
		t.Errorf("%+v", m)
	}
}
