package boxes_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/audit/boxes"
	"github.com/uusfuzz/uusfuzz/internal/audit/when"
	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// A call is one of a day's traffic, with each feature drawn at random.
type call struct {
	index   int
	in, out hop.Leg
	data    hop.Data
}

// sum passes calls through a box, which gives what is left of the data of each.
func sum(seed uint64, calls int, box func(*call) []byte) boxes.Summary {
	r, start := rand.New(rand.NewPCG(seed, 0)), time.Date(2026, 3, 17, 9, 0, 0, 0, time.UTC)
	var sums boxes.Sums
	for i := range calls {
		octets := append([]byte{byte(4 * r.IntN(2))}, bytes.Repeat([]byte("a"), 20+r.IntN(15))...)
		octets[1] = "aaaa\x00\xe9"[r.IntN(6)]
		c := call{index: i, data: hop.Data{Octets: octets, Form: hop.Form(r.IntN(4) / 3)}}
		offer := hop.Message{Phase: hop.Offer, Time: start.Add(time.Duration(i) * time.Second)}
		c.in = hop.Leg{Protocol: hop.SIP, Calling: fmt.Sprint(2025550000 + i), Called: fmt.Sprint(8005550140 + r.IntN(5)), Messages: []hop.Message{offer}}
		c.out = hop.Leg{Protocol: hop.SIP, Hosts: [2]string{"", fmt.Sprint("192.0.2.", 20+r.IntN(4))}, Messages: []hop.Message{offer}}
		c.in.Messages[0].Data = []hop.Data{c.data}
		if left := box(&c); left != nil {
			c.out.Messages[0].Data = []hop.Data{{Octets: left}}
		}
		h := hop.Hop{In: &c.in, Out: &c.out}
		sums.Add("box", &boxes.Passage{In: h.In, Out: h.Out, Clock: when.ClockOf(start, time.Second), Transfers: h.Compare(nil)})
	}
	return sums.Boxes[0].Summary()
}

func dropping(is func(*call) bool) func(*call) []byte {
	return func(c *call) []byte {
		if is(c) {
			return nil
		}
		return c.data.Octets
	}
}

func TestTheSumSaysWhatTheHarmedHaveInCommon(t *testing.T) {
	for want, is := range map[string]func(*call) bool{
		"had over 32 octets, unlike any":               func(c *call) bool { return c.data.Len() > 32 },
		"had under 22 octets, unlike any":              func(c *call) bool { return c.data.Len() < 22 },
		"had exactly 31 octets, unlike any":            func(c *call) bool { return c.data.Len() == 31 },
		"had the discriminator 0x00, unlike any":       func(c *call) bool { return c.data.Octets[0] == 0 },
		"had a zero octet, unlike any":                 func(c *call) bool { return c.data.Octets[1] == 0 },
		"had an octet over 0x7f, unlike any":           func(c *call) bool { return c.data.Octets[1] > 0x7f },
		"had the data in a vendor's header, unlike":    func(c *call) bool { return c.data.Form == hop.Vendor },
		"were of calls to 8005550142, unlike any":      func(c *call) bool { return c.in.Called == "8005550142" },
		"were of calls that went out to 192.0.2.21, l": func(c *call) bool { return c.out.Hosts[1] == "192.0.2.21" && c.index%2 == 0 },

		"were of calls made from 2026-03-17 09:10:00 to 2026-03-17 09:11:39": func(c *call) bool { return c.index/100 == 6 },
	} {
		s := sum(1, 4031, dropping(is))
		harmed := 4031 - s.Intact
		all := strings.Fields(s.Harms[0].Text)[4]
		if want = fmt.Sprintf("dropped the data of %s of 4,031 offers; all %[1]s %s", all, want); !strings.HasPrefix(s.Harms[0].Text, want) || s.Harms[0].Harmed != harmed {
			t.Errorf("got %+v, want %q", s.Harms, want)
		}
	}
}

func TestLossAtRandomIsGivenNoCause(t *testing.T) {
	explained := 0
	for seed := range uint64(300) {
		calls, every := 10+int(seed), 7+int(seed%3)*40
		if s := sum(seed, calls, dropping(func(c *call) bool { return c.index%every == 3 })); strings.Contains(s.Harms[0].Text, ";") {
			explained++
		}
	}
	if explained > 3 {
		t.Errorf("%d of 300 were given one", explained)
	}
}

func TestTheSumKeepsAMeasureOnlyIfItIsAlwaysTheSame(t *testing.T) {
	for want, box := range map[string]func(*call) []byte{
		"cut the data to 16 octets in 30 of 30 offers": func(c *call) []byte { return c.data.Octets[:17] },
		"cut the data of 30 of 30 offers":              func(c *call) []byte { return c.data.Octets[:c.data.Len()] },
	} {
		if s := sum(1, 30, box); len(s.Harms) != 1 || s.Harms[0].Text != want || s.Rest != "" {
			t.Errorf("got %+v, want %q", s, want)
		}
	}
	if s := sum(1, 30, dropping(func(*call) bool { return false })); len(s.Harms) > 0 || s.Rest != "passed on the data of 30 offers unchanged" {
		t.Errorf("a sound box has %+v", s)
	}
}
