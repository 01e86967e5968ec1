//go:build libpri && cgo

package main

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/target"
)

// A bench drives the adapter with frames written as "A HEX", spaced at will.
type bench struct {
	*testing.T
	target target.Target
}

func newBench(t *testing.T) bench {
	t.Helper()
	x := bench{t, &adapter{}}
	x.reset()
	return x
}

func (x bench) reset() {
	x.Helper()
	if err := x.target.Reset(profile.Q957, profile.Settings{}); err != nil {
		x.Fatal(err)
	}
}

func (x bench) send(line string, want ...string) {
	x.Helper()
	f := codec.Frame{Interface: codec.A}
	if line[0] == 'B' {
		f.Interface = codec.B
	}
	var err error
	if f.Octets, err = hex.DecodeString(squeeze(line[1:])); err != nil {
		x.Fatal(err)
	}
	got, err := x.target.Send(f)
	x.expect(line, got, err, want)
}

func (x bench) wait(d time.Duration, want ...string) {
	x.Helper()
	got, err := x.target.Wait(d)
	x.expect("wait "+d.String(), got, err, want)
}

func (x bench) expect(step string, frames []codec.Frame, err error, want []string) {
	x.Helper()
	if err != nil {
		x.Fatalf("%s: %v", step, err)
	}
	var got []string
	for _, f := range frames {
		got = append(got, fmt.Sprintf("%s %x", f.Interface, f.Octets))
	}
	if !slices.EqualFunc(got, want, func(g, w string) bool { return squeeze(g) == squeeze(w) }) {
		x.Fatalf("%s:\n got %q\nwant %q", step, got, want)
	}
}

func squeeze(s string) string { return strings.ReplaceAll(s, " ", "") }

// from and to write a message of call n that a user sends or receives.
func from(i codec.Interface, n int, rest string) string {
	return fmt.Sprintf("%s 0802%04x %s", i, n|int(i)<<15, rest)
}

func to(i codec.Interface, n int, rest string) string {
	return fmt.Sprintf("%s 0802%04x %s", i, n|int(i.Other())<<15, rest)
}

func userUser(text string) string { return fmt.Sprintf(" 7e%02x04%x ", len(text)+1, text) }

func onChannel(ch channel) string { return fmt.Sprintf(" 1803a983%02x ", 0x80|uint8(ch)) }

const (
	bearer = " 04038090a3 "
	number = " 700481313233 "
	setup  = "05 a1" + bearer + number
)

func offeredSetup(ch channel, elements string) string {
	return "05" + bearer + onChannel(ch) + number + elements + "a1"
}

// place starts call n, which must get channel ch on both interfaces.
func (x bench) place(n int, ch channel, elements string) {
	x.Helper()
	x.send(from(codec.A, n, setup+elements), to(codec.A, n, "02"+onChannel(ch)), to(codec.B, n, offeredSetup(ch, elements)))
}

func (x bench) connect(n int, ch channel, elements string) {
	x.Helper()
	x.send(from(codec.B, n, "07"+elements), to(codec.B, n, "0f"), to(codec.A, n, "07"+onChannel(ch)))
}

// wholeCall runs call n from SETUP to RELEASE COMPLETE on idle interfaces.
func (x bench) wholeCall(n int) {
	x.Helper()
	x.place(n, 1, userUser("hello"))
	x.send(from(codec.B, n, "02"))
	x.send(from(codec.B, n, "01"+userUser("ringing")), to(codec.A, n, "01"+userUser("ringing")))
	x.connect(n, 1, "")
	x.send(from(codec.A, n, "0f"))
	x.wait(time.Hour)
	x.send(from(codec.A, n, "45 08028090"+userUser("bye")),
		to(codec.B, n, "45 08028190"+userUser("bye")), to(codec.A, n, "4d 08028190"))
	x.send(from(codec.A, n, "5a"))
	x.send(from(codec.B, n, "4d"), to(codec.B, n, "5a 08028190"))
}

func TestDescribe(t *testing.T) {
	d := new(adapter).Describe()
	if !strings.HasPrefix(d.Name, "libpri 1.") || d.Role != codec.Network ||
		!d.Follows(profile.Q957) || d.Services != profile.Implicit || len(d.Settings) != 0 {
		t.Errorf("Describe() = %+v", d)
	}
}

func TestResetRefusesOtherProfiles(t *testing.T) {
	if err := new(adapter).Reset(&profile.Profile{Name: "gsm"}, profile.Settings{}); err == nil {
		t.Error("Reset accepted the profile gsm")
	}
}

// Enough calls to wrap the sequence numbers of both links several times.
func TestWholeCalls(t *testing.T) {
	x := newBench(t)
	for n := 1; n <= 100; n++ {
		x.wholeCall(n)
	}
}

func TestRejectionCarriesCauseAndUserData(t *testing.T) {
	for _, message := range []string{"45", "4d", "5a"} {
		x := newBench(t)
		x.place(1, 1, userUser("hello"))
		want := []string{to(codec.A, 1, "45 08028191"+userUser("busy"))}
		if reply, ok := map[string]string{"45": "4d", "4d": "5a"}[message]; ok {
			want = append(want, to(codec.B, 1, reply+"08028191"))
		}
		x.send(from(codec.B, 1, message+"08028091"+userUser("busy")), want...)
	}
}

// libpri does not send user data in CONNECT. What the bridge offered for it must
// not turn up later, here as the caller's own when a STATUS ends the call.
func TestUnsentUserDataIsNotLeftBehind(t *testing.T) {
	x := newBench(t)
	x.place(1, 1, userUser("hello"))
	x.connect(1, 1, userUser("answer"))
	x.send(from(codec.A, 1, "7d 0802809f 140100"), to(codec.B, 1, "45 0802819f"))
}

func TestT303RepeatsSetupAtFourSeconds(t *testing.T) {
	x := newBench(t)
	x.wait(1500 * time.Millisecond)
	x.place(1, 1, "")
	x.wait(3999 * time.Millisecond)
	x.wait(time.Millisecond, to(codec.B, 1, offeredSetup(1, "")))
	x.wait(3999 * time.Millisecond)
	x.wait(time.Millisecond, to(codec.A, 1, "45 08028192"))
}

func TestOneWaitRunsTimersInOrderAcrossInterfaces(t *testing.T) {
	x := newBench(t)
	x.place(1, 1, "")
	x.wait(3 * time.Second)
	x.place(2, 2, "")
	x.wait(8*time.Second,
		to(codec.B, 1, offeredSetup(1, "")), // at 4 s
		to(codec.B, 2, offeredSetup(2, "")), // 7 s
		to(codec.A, 1, "45 08028192"),       // 8 s
		to(codec.A, 2, "45 08028192"))       // 11 s
}

// The longest wait of the protocol spans hundreds of polls of each link.
func TestLinksSurviveALongSilence(t *testing.T) {
	x := newBench(t)
	x.wait(1e12 * time.Millisecond)
	x.wholeCall(1)
}

func TestResetForgetsEverything(t *testing.T) {
	x := newBench(t)
	x.place(1, 1, userUser("old"))
	x.place(2, 2, userUser("older"))
	x.wait(3 * time.Second)
	old := x.target.(*adapter).bridge.trunks[codec.A][1].call
	x.reset()
	if old.exists() || now() != 0 {
		t.Errorf("after Reset: old call exists = %v, time = %d", old.exists(), now())
	}
	x.wait(time.Minute)
	x.wholeCall(1)
}

func TestCallsKeepTheirOwnUserData(t *testing.T) {
	x := newBench(t)
	for n := 1; n <= 3; n++ {
		x.place(n, channel(n), userUser(fmt.Sprint("setup ", n)))
	}
	for _, n := range []int{2, 3, 1} {
		alerting := "01" + userUser(fmt.Sprint("alerting ", n))
		x.send(from(codec.B, n, alerting), to(codec.A, n, alerting))
	}
	x.send(from(codec.B, 2, "5a 08028095"+userUser("no")), to(codec.A, 2, "45 08028195"+userUser("no")))
	x.connect(3, 3, "")
	x.send(from(codec.A, 1, "45 08028090"), to(codec.B, 1, "45 08028190"), to(codec.A, 1, "4d 08028190"))
}

func TestFullTrunk(t *testing.T) {
	x := newBench(t)
	var repeats []string
	for ch := channel(1); ch <= lastChannel; ch++ {
		if ch != dChannel {
			n := len(repeats) + 1
			x.place(n, ch, "")
			repeats = append(repeats, to(codec.B, n, offeredSetup(ch, "")))
		}
	}
	x.send(from(codec.A, 31, setup), to(codec.A, 31, "5a 080281a2"))
	// Thirty messages at one instant are more than the link's window holds.
	x.wait(4*time.Second, repeats...)
}

func TestCallerNamesItsChannel(t *testing.T) {
	x := newBench(t)
	exclusive := "05 a1" + bearer + onChannel(5) + number
	x.send(from(codec.A, 1, exclusive), to(codec.A, 1, "02"+onChannel(5)), to(codec.B, 1, offeredSetup(1, "")))
	x.send(from(codec.A, 2, exclusive), to(codec.A, 2, "5a 080281ac"))
}

func TestCallFreedWithoutAnEventClearsTheFarLeg(t *testing.T) {
	x := newBench(t)
	x.place(1, 1, "")
	x.send(from(codec.A, 1, "05"), to(codec.A, 1, "5a 080281e0"), to(codec.B, 1, "45 080281a9"))
	// The next call may get the freed record's address, but not its far leg.
	x.send(from(codec.A, 2, setup), to(codec.A, 2, "02"+onChannel(1)), to(codec.B, 2, offeredSetup(2, "")))
	x.send(from(codec.B, 1, "4d"), to(codec.B, 1, "5a 08028190"))
}

func TestRestartClearsTheFarLeg(t *testing.T) {
	x := newBench(t)
	x.place(1, 1, "")
	x.place(2, 2, "")
	restart := onChannel(2) + "790180"
	x.send(from(codec.A, 0, "46"+restart), to(codec.A, 0, "4e"+restart), to(codec.B, 2, "45 080281a9"))
	x.connect(1, 1, "")
}

func TestUnusableMessagesLeaveTheLinkInStep(t *testing.T) {
	x := newBench(t)
	x.send("A")
	x.send(from(codec.A, 1, setup+strings.Repeat("a1", 2000)))
	x.wholeCall(1)
}
