package fuzz_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"slices"
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/trace/tshark"
)

// Whatever text a capture puts into tshark's JSON, each packet gives its own octets and no others.
func FuzzTraceTshark(f *testing.F) {
	f.Add([]byte("\x0e\x00\"_source\": {\n\x14\x01\"q931_raw\": [\n\"0802\""))
	f.Add([]byte{0, 0}) // a protocol of no octets
	f.Fuzz(func(t *testing.T, input []byte) {
		type layers struct {
			Before []string          `json:"data_raw"`
			Raw    []string          `json:"q931_raw"`
			Fields map[string]string `json:"q931"`
		}
		var packets []map[string]layers
		var want, got []tshark.Field
		_, all := pieces(input)
		for _, piece := range all {
			text, raw := string(piece), hex.EncodeToString(piece)
			packets = append(packets, map[string]layers{"_source": {[]string{text}, []string{raw, "0"}, map[string]string{"Display: " + text: text}}})
			want = append(want, tshark.Field{Name: "q931_raw", Value: raw})
		}
		output, err := json.MarshalIndent(packets, "", "  ")
		if err != nil {
			t.Fatal(err)
		}
		visits := 0
		err = tshark.ReadJSON(bytes.NewReader(output), map[string]bool{"q931_raw": true}, func(fields []tshark.Field) error {
			got, visits = append(got, fields...), visits+1
			return nil
		})
		if err != nil || visits != len(want) || !slices.Equal(got, want) {
			t.Fatalf("%d packets with %v (%v), want %v", visits, got, err, want)
		}
	})
}
