package join

import "testing"

func TestHarmedDataIsToldFromTheNextCalls(t *testing.T) {
	for got, want := range map[string]bool{
		"ticket=4": true, "icket=41\xe4": true, "\x04ticket=41\xe4": true, "ticket=41d": true, "tiCket=41\xe4": true,
		"ticket=42\xe4": false, "ticket=49\xe4": false, "account=7": false,
	} {
		if isMadeOf([]byte(got), []byte("ticket=41\xe4")) != want {
			t.Errorf("%q: want %v", got, want)
		}
	}
}
