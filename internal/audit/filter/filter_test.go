package filter_test

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/audit/filter"
	"github.com/uusfuzz/uusfuzz/internal/hop"
)

func TestANumberIsFoundHoweverItIsWritten(t *testing.T) {
	leg := &hop.Leg{Calling: "+44-20-7946-0101", Called: "8005550142"}
	for typed, want := range map[string]bool{
		"0101": true, "7946 0101": true, "020 7946 0101": true, "0044 20 7946 0101": true, "+1 (800) 555-0142": true, "tel:555.0142": true,
		"0102": false, "01018005": false, "+1 801 555 0142": false, "0000": false,
	} {
		var n filter.Number
		if err := n.Set(typed); err != nil || n.IsOn(leg) != want {
			t.Errorf("%q: want %t; %v", typed, want, err)
		}
	}
	if new(filter.Number).Set("+ -") == nil {
		t.Error("a number without digits would take every call")
	}
}

func TestDataIsFoundAsTextHexOrUCID(t *testing.T) {
	leg := &hop.Leg{Messages: []hop.Message{{}, {Data: []hop.Data{{Octets: []byte("\x00\xfa\x08\x00\x07\x00\x09\x00\x00\x01\x00\xc8\x06Case 7")}}}}}
	for typed, want := range map[string]bool{
		"case 7": true, "FA080007": true, "0xfa 0x08": true, "c8:06": true, "00007000090000000256": true,
		"case 8": false, "a080": false, "00007000090000000257": false, " :": false,
	} {
		var d filter.Data
		if err := d.Set(typed); err != nil || d.IsOn(leg) != want {
			t.Errorf("%q: want %t; %v", typed, want, err)
		}
	}
}
