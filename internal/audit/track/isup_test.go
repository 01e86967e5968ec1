package track

import (
	"net/netip"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/codec/isup"
	tt "github.com/uusfuzz/uusfuzz/internal/lab/tracetest"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

// isupScript reads steps such as "<ACM cic=2 uui=04 2a=81": < for the gateway's, the type, and parameters by their code.
func isupScript(script string) (sent []tt.ISUP) {
	steps(script, func(at time.Time, words []string) {
		m := tt.ISUP{Time: at, From: tt.Node{PointCode: 900, Host: netip.MustParseAddr("198.51.100.1")}, To: tt.Node{PointCode: 12, Host: netip.MustParseAddr("192.0.2.10")}}
		acronym, isBackward := strings.CutPrefix(words[0], "<")
		if isBackward {
			m.From, m.To = m.To, m.From
		}
		messageType, _ := isup.TypeOf(acronym)
		var parameters []isup.Parameter
		switch messageType {
		case isup.IAM:
			parameters = append(parameters, isup.Number(isup.CalledPartyNumber, "800"), isup.Number(isup.CallingPartyNumber, "2025550101"))
		case isup.SAM:
			parameters = append(parameters, isup.Number(isup.SubsequentNumber, "5"))
		}
		for _, word := range words[1:] {
			if code, value, _ := strings.Cut(word, "="); len(code) == 2 {
				parameters = append(parameters, isup.Parameter{Name: isup.Name(tt.Hex(code)[0]), Value: tt.Hex(value)})
			}
		}
		circuit, _ := strconv.Atoi(option(words, "cic", "1"))
		m.Message = tt.NewISUP(messageType, isup.Circuit(circuit), tt.Hex(option(words, "uui", "")), parameters...)
		sent = append(sent, m)
	})
	return sent
}

var isupCases = map[string]struct {
	script string
	want   []string
}{
	"each phase": {
		"IAM uui=01; <ACM 11=1214; <CPG uui=02; <ANM uui=03; <CPG 24=02; USR uui=04; <USR uui=04; USR uui=04; <REL uui=05; RLC",
		[]string{"IAM:offer=01 <ACM:progress <CPG:ring=02 <ANM:answer=03 <CPG USR=04 <USR=04 USR=04 <REL:clear=05 RLC"},
	},
	"two circuits":                    {"IAM; IAM cic=2; <CON cic=2; <ACM", []string{"IAM:offer <ACM:ring", "IAM:offer <CON:answer"}},
	"the same call again":             {"IAM; <REL; RLC; IAM; <REL; RLC", []string{"IAM:offer <REL:clear RLC", "IAM:offer <REL:clear RLC"}},
	"a release that is lost":          {"IAM; <ANM; IAM", []string{"IAM:offer <ANM:answer", "IAM:offer"}},
	"an IAM that is lost":             {"IAM; REL; <RLC; <ANM uui=01", []string{"IAM:offer REL:clear <RLC", "<ANM:answer=01"}},
	"copies":                          {"IAM; IAM cic=1; <ACM; <ACM cic=1; REL; +15; REL; <RLC; <RLC", []string{"IAM:offer <ACM:ring REL:clear <RLC"}},
	"no copy":                         {"IAM uui=01; IAM", []string{"IAM:offer=01", "IAM:offer"}},
	"releases cross":                  {"IAM; REL; <REL uui=01; <RLC; RLC", []string{"IAM:offer REL:clear <REL:clear=01 <RLC RLC"}},
	"segments":                        {"IAM 08=04; SGM uui=01; <ANM 29=04; <SGM uui=02", []string{"IAM:offer=01 SGM <ANM:answer=02 <SGM"}},
	"a segment that is lost":          {"IAM 08=04; <ANM", []string{"IAM:offer? <ANM:answer"}},
	"dual seizure, won by the first":  {"IAM uui=01; <IAM uui=02; <ACM; <IAM cic=2 uui=02", []string{"IAM:offer=01 <ACM:ring", "IAM:offer=02", "IAM:offer=02"}},
	"dual seizure, won by the second": {"IAM 08=04; <IAM uui=02; SGM uui=01; ACM; ANM", []string{"IAM:offer=01 SGM", "IAM:offer=02 <ACM:ring <ANM:answer"}},
	"reset":                           {"IAM; <RSC; RLC; <ANM", []string{"IAM:offer <RSC RLC", "<ANM:answer"}},
	"reset of a group":                {"IAM cic=3; IAM cic=4; <GRS 16=02; <ANM cic=3; <ANM cic=4", []string{"IAM:offer", "IAM:offer <ANM:answer", "<ANM:answer"}},
	"no calls":                        {"RLC; BLO; RSC; SUS", nil},
}

func TestISUPMessagesFindTheirLegs(t *testing.T) {
	for name, c := range isupCases {
		t.Run(name, func(t *testing.T) {
			legs, _ := legsOf(t, tt.ISUPOverM3UA.Capture(isupScript(c.script)))
			wantCourses(t, legs, c.want...)
		})
	}
}

func TestWhatALegOfISUPShows(t *testing.T) {
	legs, tracker := legsOf(t, tt.ISUPOverM3UA.Capture(isupScript("IAM uui=01 2a=04 cic=17; SAM cic=17; SAM cic=17; <ACM 2a=81 cic=17; <REL 12=8091 cic=17")))
	l := legs[0]
	got := strings.Join([]string{l.Calling, l.Called, l.Reference, l.Ends[0], l.Ends[1], l.Hosts[0], l.Hosts[1]}, ", ")
	if want := "2025550101, 80055, CIC 17, point code 900, point code 12, 198.51.100.1, 192.0.2.10"; got != want {
		t.Errorf("%s, want %s", got, want)
	}
	if !l.Explicit || l.Cause != 17 || !strings.Contains(l.Offer().Excuse, "discard") || tracker.ISUP != (Count{5, 1}) {
		t.Errorf("%+v, %+v", l, tracker.ISUP)
	}
}

func TestAGapPutsEachOpenLegInDoubt(t *testing.T) {
	messages := tt.Read(t, tt.ISUPOverM3UA.Capture(isupScript("IAM; IAM cic=2; <ACM; <ANM"))).Messages
	messages[1].Marks = trace.Gap
	legs, _ := track(t, messages, time.Time{})
	wantCourses(t, legs, "IAM:offer <ACM:ring? <ANM:answer", "IAM:offer")
}

// FuzzISUP takes messages that 0xff divides. The first octet of each chooses its sender and the time before it.
func FuzzISUP(f *testing.F) {
	ways := tt.Read(f, tt.ISUPOverMTP3.Capture(isupScript("IAM; <ACM"))).Messages
	for _, c := range isupCases {
		var seed []byte
		for _, m := range isupScript(c.script) {
			seed = append(m.Append(append(seed, byte(m.From.PointCode/900)^1)), 0xff)
		}
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		var messages []trace.Message
		at := epoch
		for text := range strings.SplitSeq(string(input), "\xff") {
			if len(text) > isup.HeaderLen {
				m := ways[text[0]%2]
				at = at.Add(time.Duration(int8(text[0])/2) * time.Second)
				m.Time, m.Octets = at, []byte(text[1:])
				messages = append(messages, m)
			}
		}
		track(t, messages, at)
	})
}
