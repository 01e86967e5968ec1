package basiccall

import (
	"encoding/hex"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

var (
	words = strings.NewReplacer(
		"SETUP-ACK", "0d", "CONNECT-ACK", "0f", "SETUP", "05", "PROCEEDING", "02", "ALERTING", "01", "CONNECT", "07", "PROGRESS", "03",
		"DISCONNECT", "45", "RELEASE", "4d", "COMPLETE", "5a", "STATUS", "7d", "ENQUIRY", "75", "INFORMATION", "7b", "FACILITY", "62",
		"speech", "04038090a3", "any", "180183", "B1", "180189", "in-band", "1e028088", "reject", "1c0991a406020101810101", " ", "")
	causeWord = regexp.MustCompile(`#\d+`)
)

// frame reads "B2 85 DISCONNECT #17": the place, the octet of the reference, and the rest.
// Under gsm all that follows the place is octets.
func frame(t *testing.T, p *profile.Profile, text string) codec.Frame {
	t.Helper()
	place, rest, _ := strings.Cut(strings.TrimSpace(text), " ")
	rest = causeWord.ReplaceAllStringFunc(rest, func(word string) string {
		n, _ := strconv.Atoi(word[1:])
		return fmt.Sprintf("080280%02x", last|n)
	})
	if !p.IsGSM() {
		rest = "0801" + rest
	}
	octets, err := hex.DecodeString(words.Replace(rest))
	if err != nil {
		t.Fatal(text, err)
	}
	terminal, _ := strconv.Atoi(place[1:])
	return codec.Frame{Interface: codec.Interface(place[0] - 'A'), Terminal: codec.Terminal(terminal), Octets: octets}
}

// A script has a line for each turn: a message or a time, and after each ">" a message of the network's.
type script struct {
	name, text string
	// breaks is the rule that its last turn breaks, if there is one.
	breaks model.Rule
}

var none model.Rule

func judgeAll(t *testing.T, p *profile.Profile, s profile.Settings, scripts []script) {
	t.Helper()
	for _, c := range scripts {
		var turns []scenario.Turn
		for _, line := range strings.Split(c.text, "\n") {
			parts := strings.Split(line, " > ")
			turn := scenario.Turn{Kind: scenario.Wait}
			if turn.Wait, _ = time.ParseDuration(parts[0]); turn.Wait == 0 {
				turn.Kind, turn.In = scenario.Send, frame(t, p, parts[0])
			}
			for _, part := range parts[1:] {
				turn.Out = append(turn.Out, frame(t, p, part))
			}
			turns = append(turns, turn)
		}
		faults := Check(p, s, turns)
		if c.breaks == none && len(faults) > 0 || c.breaks != none && (len(faults) != 1 || faults[0].Rule != c.breaks || faults[0].Turn != len(turns)-1) {
			t.Errorf("%s: got %+v, want %q", c.name, faults, c.breaks.Name)
		}
	}
}

const (
	dials    = "A 01 SETUP speech > A 81 PROCEEDING B1"
	offer    = " > B 05 SETUP speech any"
	offered  = dials + offer + "\n"
	alerting = offered + "B 85 ALERTING > A 81 ALERTING\n"
	active   = offered + "B 85 CONNECT > B 05 CONNECT-ACK > A 81 CONNECT\n"
	clearing = active + "A 01 DISCONNECT #16 > A 81 RELEASE > B 05 DISCONNECT #16\n"
)

func TestEstablishment(t *testing.T) {
	judgeAll(t, profile.Q957, profile.Settings{}, []script{
		{"a whole call", clearing + "A 01 COMPLETE\nB 85 RELEASE > B 05 COMPLETE\n1h\n" + dials + offer, none},
		{"no bearer", dials + " > B 05 SETUP any", contentsRule},
		{"elements out of order", dials + " > B 05 SETUP any speech", contentsRule},
		{"a stray element", offered + "B 85 ALERTING > A 81 ALERTING 140104", contentsRule},
		{"a message cut short", offered + "B 85 ALERTING > A 81 ALERTING 7e05", contentsRule},
		{"clearing with no cause", offered + "B 85 COMPLETE #17 > A 81 RELEASE", contentsRule},

		{"no response", "A 01 SETUP speech", sequenceRule},
		{"no offer", dials, sequenceRule},
		{"an offer of a call that nobody placed", "A 01 ALERTING > A 81 RELEASE #81\nA 01 FACILITY reject > A 81 PROCEEDING B1" + offer, sequenceRule},
		{"the caller is not alerted", offered + "B 85 ALERTING", sequenceRule},
		{"connected with no answer", offered + "B 85 PROCEEDING > A 81 CONNECT", sequenceRule},
		{"alerted twice", alerting + "B 85 PROGRESS in-band > A 81 ALERTING", sequenceRule},

		{"another channel than the preferred", "A 01 SETUP speech 180182 > A 81 PROCEEDING B1" + offer, none},
		{"another than the exclusive", "A 01 SETUP speech 18018a > A 81 PROCEEDING B1" + offer, channelRule},
		{"any channel", "A 01 SETUP speech > A 81 PROCEEDING any" + offer, channelRule},
		{"no channel", dials + " > B 05 SETUP speech", channelRule},

		{"another bearer", dials + " > B 05 SETUP 04028890 any", offerRule},
		{"digits joined", "A 01 SETUP speech 2c0131 > A 81 SETUP-ACK B1\nA 01 INFORMATION a1 70028132 > A 81 PROCEEDING" + offer + " 7003803132", none},
		{"digits lost", "A 01 SETUP speech 2c0131 > A 81 SETUP-ACK B1\nA 01 INFORMATION a1 70028132 > A 81 PROCEEDING" + offer + " 70028032", offerRule},

		{"a reference in use", offered + "A 02 SETUP speech > A 82 PROCEEDING B1" + offer, referenceRule},
		{"references run out", offered + "A 02 SETUP speech > A 82 COMPLETE #42", referenceRule},
	})
}

func TestClearingAndTimers(t *testing.T) {
	judgeAll(t, profile.Q957, profile.Settings{}, []script{
		{"no RELEASE", active + "A 01 DISCONNECT #16 > B 05 DISCONNECT #16", clearingRule},
		{"the other end stays", active + "A 01 DISCONNECT #16 > A 81 RELEASE", clearingRule},
		{"another cause", offered + "B 85 COMPLETE #17 > A 81 DISCONNECT #16", clearingRule},
		{"a collision", clearing + "A 01 RELEASE\nB 85 DISCONNECT #16 > B 05 RELEASE", none},
		{"a collision answered", clearing + "A 01 RELEASE > A 81 COMPLETE", clearingRule},

		{"T303 twice in one wait", offered + "8s" + offer + " > B 05 DISCONNECT #102 > A 81 DISCONNECT #18", none},
		{"T303 early", offered + "3999ms" + offer, timerRule},
		{"T303 late", offered + "4s", timerRule},
		{"T303 not stopped", alerting + "4s > A 81 DISCONNECT #18 > B 05 DISCONNECT #102", timerRule},
		{"a long T301", alerting + "1h\n1h > A 81 DISCONNECT #19 > B 05 DISCONNECT #102", none},
		{"T305 with another cause", clearing + "A 01 COMPLETE\n30s > B 05 RELEASE #102", clearingRule},
		{"T308 frees the reference", clearing + "8s > A 81 RELEASE\nA 01 ALERTING > A 81 COMPLETE #81", none},
		{"T308 three times", clearing + "12s > A 81 RELEASE > A 81 RELEASE", timerRule},
	})
}

func TestErrors(t *testing.T) {
	judgeAll(t, profile.Q957, profile.Settings{}, []script{
		{"an unknown reference, either way", "A 01 ALERTING > A 81 COMPLETE #81\nA 02 ALERTING > A 82 RELEASE #81", none},
		{"an unknown reference ignored", "A 01 ALERTING", noCallRule},
		{"RELEASE COMPLETE answered", "A 01 COMPLETE > A 81 COMPLETE #81", noCallRule},
		{"a second SETUP answered", offered + "A 01 SETUP speech > A 81 STATUS #101 140103", noCallRule},
		{"the global reference ignored", "A 00 ALERTING", noCallRule},

		{"out of turn, each way", active + "B 85 ALERTING > B 05 STATUS #98 14010a\nB 85 ALERTING > B 05 ENQUIRY", none},
		{"out of turn, ignored", active + "B 85 ALERTING", unexpectedRule},
		{"an unknown type ignored", active + "A 01 3f", unexpectedRule},

		{"no bearer, taken", "A 01 SETUP > A 81 PROCEEDING B1" + offer, elementRule},
		{"damaged, reported as missing", alerting + "B 85 PROGRESS 1e0180 > B 05 STATUS #96 140107", elementRule},
		{"no cause, not reported", active + "A 01 DISCONNECT > A 81 RELEASE > B 05 DISCONNECT #31", elementRule},
		{"not understood, taken", offered + "B 85 ALERTING 0e0180 > A 81 ALERTING", elementRule},
		{"an odd coding, either way", alerting + "B 85 PROGRESS 1e02e0ff > B 05 STATUS #100 140107\nB 85 PROGRESS 1e02e0ff", none},
		{"an unknown element, either way", offered + "B 85 PROCEEDING 5500 > B 05 STATUS #99 140109\nB 85 ALERTING 5500 > A 81 ALERTING", none},

		{"a sound message refused", alerting + "B 85 PROGRESS in-band > B 05 STATUS #101 140107", soundRule},
		{"a reject rejected", active + "A 01 FACILITY reject > A 81 FACILITY reject", soundRule},

		{"no answer to an enquiry", active + "A 01 ENQUIRY", statusRule},
		{"cleared for a component", offered + "B 85 ENQUIRY reject > A 81 DISCONNECT #69 > B 05 DISCONNECT #31", none},
		{"a wrong state", active + "A 01 ENQUIRY > A 81 STATUS #30 140104", statusRule},
		{"cleared for the same state", active + "A 01 STATUS #30 14010a > A 81 DISCONNECT #101 > B 05 DISCONNECT #41", statusRule},
		{"cleared for another", active + "A 01 STATUS #30 140103 > A 81 DISCONNECT #101 > B 05 DISCONNECT #41", none},
		{"kept for the Null state", active + "A 01 STATUS #30 140100", clearingRule},
	})
}

func TestContention(t *testing.T) {
	const refused = offered + "B1 85 COMPLETE #21\nB2 85 COMPLETE #17\n"
	judgeAll(t, profile.Q957, profile.Settings{Terminals: 3}, []script{
		{"busy comes first", refused + "4s > A 81 DISCONNECT #17", none},
		{"a lower cause", refused + "4s > A 81 DISCONNECT #21", contentionRule},
		{"once all have refused", refused + "B3 85 COMPLETE #88 > A 81 DISCONNECT #17", none},
		{"before all have", offered + "B1 85 COMPLETE #17 > A 81 DISCONNECT #17", contentionRule},
		{"rejected comes first after ALERTING", refused + "B3 85 ALERTING > A 81 ALERTING\nB3 85 COMPLETE #16\n6s > A 81 DISCONNECT #21", none},
		{"left after T312", offered + "B1 85 PROCEEDING\nB1 85 COMPLETE #16\n6s", contentionRule},
		{"a loser stays", offered + "B1 85 PROCEEDING\nB2 85 CONNECT > B2 05 CONNECT-ACK > A 81 CONNECT", contentionRule},
	})
}

func TestForwarding(t *testing.T) {
	const again = " > B 06 SETUP speech any"
	judgeAll(t, profile.PHSCS, profile.Settings{Forwarding: profile.ForwardBusy}, []script{
		{"busy", offered + "B 85 COMPLETE #17" + again + "\nB 86 COMPLETE #17 > A 81 DISCONNECT #17", none},
		{"busy, not forwarded", offered + "B 85 COMPLETE #17 > A 81 DISCONNECT #17", forwardingRule},
		{"rejected, forwarded", offered + "B 85 COMPLETE #21" + again, forwardingRule},
	})
	judgeAll(t, profile.PHSCS, profile.Settings{Forwarding: profile.ForwardNoReply}, []script{
		{"cleared and offered", alerting + "20s > B 05 DISCONNECT #31" + again, none},
		{"offered and cleared", alerting + "20s" + again + " > B 05 DISCONNECT #31", none},
		{"never", alerting + "1h", timerRule},
	})
}

func TestAChallengeMayHoldAndClearACall(t *testing.T) {
	const challenge = " > A 81 FACILITY 1c1491a111020101060703a231876c01093103870100"
	judgeAll(t, profile.PHSCS, profile.Settings{}, []script{
		{"challenged", dials + challenge + "\n4s > A 81 COMPLETE #31", none},
		{"not challenged", active + "4s > A 81 COMPLETE #31 > B 05 DISCONNECT #31", timerRule},
	})
}

func TestGSM(t *testing.T) {
	const placed = "A 0305 0401a0 5e028121 > A 8302 > B 0305 0401a0 5e028121\n"
	judgeAll(t, profile.GSM, profile.Settings{}, []script{
		{"the operator's timer", placed + "29s\n1s > A 8325 02e292 > B 0325 02e2e6", none},
		{"an unknown type ignored", placed + "A 033f", none},
		{"a state in Q.931's coding", placed + "A 0334 > A 833d 02e29e 03", contentsRule},
		{"an enquiry about no call", "A 0334 > A 833d 02e29e c0", noCallRule},
	})
}
