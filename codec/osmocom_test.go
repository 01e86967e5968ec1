package codec_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
)

// The comparison must find the two known faults of libosmocore 1.7.0, and nothing else.
func TestUserUserAgainstLibosmocore(t *testing.T) {
	peer := filepath.Join(t.TempDir(), "osmocom")
	if out, err := exec.CommandContext(t.Context(), "cc", "-o", peer, "testdata/osmocom.c", "-losmogsm", "-losmocore").CombinedOutput(); err != nil {
		if os.Getenv("CI") == "" {
			t.Skip("needs a C compiler and the package libosmocore-dev")
		}
		t.Fatalf("%v\n%s", err, out)
	}
	samples := userUserSamples()
	var input strings.Builder
	for _, u := range samples {
		// USER INFORMATION is a header of two octets, and then the length and value.
		fmt.Fprintf(&input, "%x\n", build(t, gsmHeader(codec.User, codec.MsgUserInformation), func(b *codec.Builder) { b.UserUser(u) })[2:])
	}
	cmd := exec.CommandContext(t.Context(), peer)
	cmd.Stdin = strings.NewReader(input.String())
	out, err := cmd.Output()
	answers := strings.Fields(string(out))
	if err != nil || len(answers) != 2*len(samples) {
		t.Fatalf("%d answers for %d elements: %v", len(answers), len(samples), err)
	}
	differences := map[string]int{}
	for i, answer := range answers {
		u := samples[i/2]
		theirs, err := hex.DecodeString(answer)
		if err != nil {
			t.Fatal(err)
		}
		if ours := append([]byte{byte(u.Discriminator)}, u.Data...); !bytes.Equal(ours, theirs) {
			differences[[]string{"decoding ", "encoding "}[i%2]+difference(ours, theirs)]++
		}
	}
	t.Logf("%d elements: %v", len(samples), differences)
	want := []string{"decoding keeps 127 of 128 octets", "encoding stops at a NUL"}
	if got := slices.Sorted(maps.Keys(differences)); !slices.Equal(got, want) {
		t.Errorf("the differences are %q, want %q; a later libosmocore may have fewer", got, want)
	}
}

// userUserSamples has every length, every discriminator and every octet of data.
func userUserSamples() []codec.UserUser {
	var samples []codec.UserUser
	for n := range 129 {
		samples = append(samples, codec.UserUser{Discriminator: codec.IA5, Data: bytes.Repeat([]byte("a"), n)})
	}
	for n := range 256 {
		samples = append(samples, codec.UserUser{Discriminator: codec.Discriminator(n), Data: []byte("a")},
			codec.UserUser{Data: []byte{'a', byte(n), 'b'}})
	}
	return samples
}

// difference names how their contents differ from ours.
func difference(ours, theirs []byte) string {
	if nul := bytes.IndexByte(ours[1:], 0); nul >= 0 && bytes.Equal(theirs, ours[:1+nul]) {
		return "stops at a NUL"
	}
	if kept := bytes.TrimRight(theirs, "\x00"); bytes.HasPrefix(ours, kept) {
		return fmt.Sprintf("keeps %d of %d octets", len(kept)-1, len(ours)-1)
	}
	return fmt.Sprintf("gives %x for %x", theirs, ours)
}
