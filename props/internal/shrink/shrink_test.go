package shrink

import (
	"slices"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/lab/faults"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

func TestShrinkingStaysOnItsFault(t *testing.T) {
	// Both faults break one rule in one way, and the scenario has both.
	s, err := scenario.Parse(strings.NewReader(`uusfuzz scenario 1
		A call 1 SETUP data 0x9f "short"
		wait 2s
		A call 2 SETUP request 2 required long, data "x"*100 "yz"*14`))
	if err != nil {
		t.Fatal(err)
	}
	player := scenario.NewPlayer(faults.Wrap(builtin.New(), faults.Sending(faults.DropTopBit), faults.Sending(faults.DropLongest)))
	result, err := player.Play(s)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for i := range result.Faults {
		k := New(t.Context(), player.Play, s, &result.Faults[i])
		if !k.fails(k.Best) {
			t.Fatal("the fault does not replay")
		}
		k.shrink()
		_, steps, _ := strings.Cut(k.Best.String(), "\n\n")
		got = append(got, steps)
	}
	if want := []string{"A SETUP data 0x80 \"a\"\n", "A SETUP data \"a\"*128\n"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestLeastFindsTheBoundary(t *testing.T) {
	for boundary := range 40 {
		best := 39
		least(0, best, func(n int) bool {
			if n >= boundary {
				best = n
			}
			return n >= boundary
		})
		if best != boundary {
			t.Errorf("got %d, want %d", best, boundary)
		}
	}
}
