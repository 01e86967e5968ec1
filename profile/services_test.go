package profile_test

import (
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

func TestServicesAsText(t *testing.T) {
	for text, set := range map[string]profile.Services{
		"":               0,
		"implicit":       profile.Implicit,
		"1 3":            profile.Explicit1 | profile.Explicit3,
		"implicit 1 2 3": profile.AllServices,
	} {
		if got, err := profile.ParseServices(strings.Fields(text)); err != nil || got != set || set.String() != text {
			t.Errorf("%q reads as %04b, %v; %04b is written %q", text, uint8(got), err, uint8(set), set)
		}
	}
	if _, err := profile.ParseServices([]string{"1", "4"}); err == nil || !strings.Contains(err.Error(), `"4"`) {
		t.Errorf("got %v, want an error that quotes the word", err)
	}
}

func TestExplicit(t *testing.T) {
	for s, want := range []profile.Services{0, profile.Explicit1, profile.Explicit2, profile.Explicit3, 0} {
		s := codec.Service(s)
		if got := profile.Explicit(s); got != want {
			t.Errorf("Explicit(%v) = %q, want %q", s, got, want)
		}
		if profile.AllServices.Has(s) != s.Valid() || (profile.AllServices &^ want).Has(s) {
			t.Errorf("Has is wrong about %v", s)
		}
	}
}
