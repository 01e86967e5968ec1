package finding

import "testing"

func TestHarmIsPutInWords(t *testing.T) {
	for got, want := range map[string]string{
		"":        "any data is dropped",
		"ab":      "the discriminator is lost",
		"\x00ab":  "the discriminator becomes 0x00",
		"\x04AB":  "'ab' becomes 'AB'",
		"\x04abc": "octets are added",
		"\x04ab":  "the octets arrive in a header that the receiver cannot use",
	} {
		if words := harmWords("\x04ab", got); words != want {
			t.Errorf("%q: got %q, want %q", got, words, want)
		}
	}
}
