package describe

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

var update = flag.Bool("update", false, "rewrite the expected output in testdata")

// In the file, each line "> HEX" is followed by the output and the error.
func TestMessage(t *testing.T) {
	const path = "testdata/messages.txt"
	want, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var got strings.Builder
	for line := range strings.Lines(string(want)) {
		if octets, ok := strings.CutPrefix(line, ">"); ok {
			got.WriteString(line)
			text, err := Message(profile.Q957, unhex(t, strings.TrimSpace(octets)), codec.User)
			fmt.Fprintf(&got, "%serror: %v\n\n", text, err)
		}
	}
	if *update {
		if err := os.WriteFile(path, []byte(got.String()), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(string(want), got.String()); diff != "" {
		t.Errorf("%s differs; -update rewrites it:\n%s", path, diff)
	}
}

func TestAnyOctetsGivePrintableText(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	unprintable := func(r rune) bool { return r < ' ' || r > '~' }
	for range 10_000 {
		octets := unhex(t, summaries[rng.IntN(len(summaries))].octets)
		for range min(len(octets), 1+rng.IntN(3)) {
			octets[rng.IntN(len(octets))] = byte(rng.Uint32())
		}
		full, err := Message(profile.Q957, octets, codec.User)
		text := Summary(profile.Q957, octets, codec.User) + strings.ReplaceAll(full, "\n", "")
		if strings.ContainsFunc(text, unprintable) {
			t.Fatalf("%x gives %q", octets, text)
		}
		if marked := strings.Contains(text, "DAMAGED"); marked != (err != nil) {
			t.Fatalf("%x gives the error %v and\n%s", octets, err, full)
		}
	}
}
