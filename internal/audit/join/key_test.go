package join

import (
	"fmt"
	"testing"
)

// With a seed of each process, one trace would get different verdicts.
func TestKeysAreTheSameInEveryRun(t *testing.T) {
	if got, want := KeyOf("ticket=000042").With(KeyOf("")), Key(0xf6305c22b5bd48ab); got != want {
		t.Errorf("got %#x, want %#x", got, want)
	}
}

func TestLikeTextsHaveDifferentKeys(t *testing.T) {
	seen := map[Key]string{}
	for i := range 20_000 {
		for _, text := range [...]string{fmt.Sprint(i), fmt.Sprint(i, "\x00"), fmt.Sprintf("%08d@host", i), fmt.Sprintf("ticket=;%08d", i)} {
			if other, ok := seen[KeyOf(text)]; ok {
				t.Fatalf("%q has the key of %q", text, other)
			}
			seen[KeyOf(text)] = text
		}
	}
}
