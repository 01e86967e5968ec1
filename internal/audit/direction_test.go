package audit_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gopacket/gopacket/layers"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/audit"
	tt "github.com/uusfuzz/uusfuzz/internal/lab/tracetest"
)

func TestCallsCountForMoreThanDirections(t *testing.T) {
	const gsm = "%[1]s: 03450401a05e03812143;%[2]s: 8302;%[2]s: 83077e03046869;%[1]s: 038f"
	for _, c := range []struct {
		name, file, want string
		warns            bool
	}{
		{"one direction", "TX SETUP;TX PROCEEDING;TX CONNECT+hi", "s1-not-requested 1.3", true},
		{"one sender", "net: SETUP;net: PROCEEDING;net: CONNECT+hi;net: COMPLETE;net: SETUP;net: CONNECT+hi", "s1-not-requested 1.3, s1-not-requested 1.6", true},
		{"one line", "net: 0802800907;user: SETUP;user: CONNECT+hi", "s1-not-requested 1.3", true},
		{"a mobile's, all downlink", fmt.Sprintf(gsm, "DL", "DL"), "s1-not-requested 1.3", true},
		{"the wrong way round", fmt.Sprintf(gsm, "DL", "UL"), "s1-not-requested 1.3", true},
		{"the right way round", fmt.Sprintf(gsm, "UL", "DL"), "s1-not-requested 1.3", false},
		{"one direction of two calls", "1.0 TX SETUP;9.0 TX CONNECT+hi", "", false},
		{"the downlink of two calls", "1.0 DL 03050401a0;9.0 DL 8302;9.5 DL 83077e03046869", "", false},
		{"a call from B", "B SETUP;B PROCEEDING;A SETUP;A CONNECT+hi;B CONNECT", "user-not-requested 1.4", false},
		{"an offer at B, then a call from A", "B SETUP;B CONNECT+hi;A SETUP", "user-not-requested 1.2", false},
		{"a user's wrong flag", "user: SETUP;net: PROCEEDING;user: CONNECT+hi", "", false},
	} {
		r, err := audit.Run(t.Context(), inputs([]byte(parts.Replace(c.file))), options())
		if got := verdicts(r); err != nil || got != c.want || strings.Contains(fmt.Sprint(r.Warnings), "contradict") != c.warns {
			t.Errorf("%s: got %q, want %q; %v %v\n%s", c.name, got, c.want, err, r.Warnings, r.Text())
		}
	}
}

func TestGroupCallsAreReadInHex(t *testing.T) {
	r, err := audit.Run(t.Context(), inputs([]byte("0031700333198105f40102030400001900\n00320000257a7e060005032143f5\n80330000257a01\n80340190\n")), options())
	if want := (audit.Counts{Messages: 4, UserUser: 1}); err != nil || r.Protocols.Group != want {
		t.Errorf("%+v, %v", r.Protocols, err)
	}
}

func TestGroupCallsAreCountedApartAndListed(t *testing.T) {
	var frames [][]byte
	for _, message := range []string{"00320000257a7e0600050321 43f5", "80330000257a01", "013b7003331981010203040000257a00499602d2", "03057e03046869"} {
		frames = append(frames, tt.GSMTAP(codec.User, 2, 0, 0, tt.Hex(strings.ReplaceAll(message, " ", ""))))
	}
	o, numbers := options(), ""
	o.List = func(l *audit.Listing) error {
		numbers += "[" + l.Data[0].FunctionalNumber + "]"
		return nil
	}
	r, err := audit.Run(t.Context(), inputs(tt.Pcap(layers.LinkTypeRaw, frames...)), o)
	want := audit.Protocols{GSM: audit.Counts{Messages: 1, UserUser: 1}, Group: audit.Counts{Messages: 3, UserUser: 2}}
	if err != nil || r.Protocols != want || r.Messages != 1 || r.UserUser != 1 || numbers != "[12345][001234567890][]" {
		t.Errorf("%+v, numbers %s, %v", r.Protocols, numbers, err)
	}
}
