//go:build osmocom && cgo

package osmocom

import (
	"fmt"
	"regexp"
	"slices"
	"testing"

	"github.com/uusfuzz/uusfuzz/props/uustest"
)

// A witness keeps the call and the result of each failure.
type witness struct {
	testing.TB
	faults []string
}

var callAndResult = regexp.MustCompile(`(?s)call +(.*?)\n.*came +(.*)`)

func (w *witness) Errorf(format string, args ...any) {
	w.Logf(format, args...)
	found := callAndResult.FindStringSubmatch(fmt.Sprintf(format, args...))
	w.faults = append(w.faults, found[1]+" gives "+found[2])
}

func TestCheckCodecFindsTheFaultsOfLibosmocore(t *testing.T) {
	w := &witness{TB: t}
	uustest.CheckCodec(w, Codec{})
	want := []string{
		"Encode(04, [00]) gives [7e 01 04]",               // It stops at a NUL.
		"Decode([7e 81 04 61*128]) gives 04, [61*127 00]", // It keeps 127 of 128 octets,
		"Decode([7e 82 04 61*129]) gives 04, [61*127 00]", // and so cuts what it should refuse.
	}
	if !slices.Equal(w.faults, want) {
		t.Errorf("the faults are %q, want %q; a libosmocore later than 1.7.0 may have fewer", w.faults, want)
	}
}
