package scenario_test

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// A canned target answers its first input with a message to B, and then nothing.
type canned struct {
	description target.Description
	offer       string
	settings    profile.Settings
	got         []string
}

func (c *canned) Describe() target.Description { return c.description }

func (c *canned) Reset(_ *profile.Profile, s profile.Settings) error {
	c.settings = s
	return nil
}

func (c *canned) Send(f codec.Frame) ([]codec.Frame, error) {
	if c.got = append(c.got, fmt.Sprintf("%s %x", f.Interface, f.Octets)); len(c.got) > 1 || c.offer == "" {
		return nil, nil
	}
	octets, err := hex.DecodeString(c.offer)
	return []codec.Frame{{Interface: codec.B, Octets: octets}}, err
}

func (*canned) Wait(time.Duration) ([]codec.Frame, error) { return nil, nil }

func play(t *testing.T, x target.Target, steps string) *scenario.Result {
	t.Helper()
	result, err := scenario.NewPlayer(x).Record(mustParse(t, opening+steps))
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestStepsBecomeOctets(t *testing.T) {
	// The offer has the reference 0x1234, any channel, and service 3 as invoke 0x55.
	x := &canned{offer: "0802123405" + "1801a3" + "1c1191a10e0201550201013006810103820100"}
	play(t, x, `A call 7 SETUP request 3 required, data "hi"
		B call 7 CONNECT accept 3
		B call 7 DISCONNECT cause 69, reject 3 indefinite
		A call 7 USER INFORMATION data 0x00 6869, more-data, element 9e7e00
		A call 7 FACILITY request 3 preferred true 0xff, operation 99 id 300, separate
		A call 7 CONGESTION CONTROL
		A call 7 STATUS state 10, element 550100
		A call 7 DISCONNECT bare, data "abc", cut 1`)
	want := []string{
		"A 0802000705a104038090a31c1191a10e0201010201013006810103820100700481313030" + "7e03046869",
		"B 0802923407" + "1803a98387" + "1c0691a203020155",
		"B 0802923445080280c5" + "1c0b91a3800201550201020000",
		"A 0802000720a0" + "9e7e00" + "7e03006869",
		"A 0802000762" + "1c1191a10e02010202010130068101038201ff" + "1c0a91a1070202012c020163",
		"A 0802000779bf080280ab",
		"A 080200077d0802809e14010a550100",
		"A 08020007457e04046162",
	}
	if diff := cmp.Diff(want, x.got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestTheBasicRateHasShortReferences(t *testing.T) {
	x := &canned{description: target.Description{BasicRate: true}}
	if play(t, x, "A call 5 NOTIFY"); !slices.Equal(x.got, []string{"A 0801056e"}) {
		t.Errorf("got %q", x.got)
	}
}

func TestStepsWithNothingToAnswerAreSkipped(t *testing.T) {
	result := play(t, builtin.New(), "B ALERTING\nA SETUP\nB CONNECT accept 3\nB FACILITY accept 3\nA 3x NOTIFY\nwait 1s")
	if !slices.Equal(result.Skipped, []int{0, 3}) || result.Sent != 6 || len(result.Turns) != 6 || !result.Offered || len(result.Faults) > 0 {
		t.Errorf("got %+v", result)
	}
}

func TestAFaultHasItsPlace(t *testing.T) {
	result := play(t, &canned{}, "A 3x NOTIFY\nA call 2 SETUP data \"hi\"")
	if len(result.Faults) != 1 || result.Faults[0].Step != 1 || result.Faults[0].Turn != 3 || result.Offered {
		t.Errorf("got %+v", result)
	}
}

func TestATargetMustFitTheScenario(t *testing.T) {
	for want, c := range map[string]struct {
		description target.Description
		text        string
	}{
		"role user":           {target.Description{Role: codec.User}, ""},
		"profile q957":        {target.Description{Profiles: []profile.Name{"gsm"}}, ""},
		"setting unavailable": {target.Description{}, "settings unavailable=2"},
	} {
		_, err := scenario.NewPlayer(&canned{description: c.description}).Play(mustParse(t, opening+c.text))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about the %s", err, want)
		}
	}
}

func TestAFixedBurstIsNotSentToTheTarget(t *testing.T) {
	x := &canned{description: target.Description{Settings: []profile.Key{profile.KeyReplenishment}}}
	if play(t, x, "settings burst=32 replenishment=16"); x.settings != (profile.Settings{Replenishment: 16}) {
		t.Errorf("got %+v", x.settings)
	}
}
