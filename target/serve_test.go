package target

import (
	"encoding/hex"
	"strings"
	"testing"
)

func TestServe(t *testing.T) {
	tests := map[string]struct{ in, want string }{
		"hello": {
			"hello 1\n",
			"name a mirror\nrole user\nprofiles q957 gsm\nservices implicit 3\nsettings unsubscribed burst\nrate basic\n.\n",
		},
		"frames":      {"A 0801\nB ff\n", "B 0801\n.\nA ff\n.\n"},
		"empty frame": {"B\n", "A\n.\n"},
		"untidy":      {"\uFEFF A  08 FF\r\n\r\nB 01", "B 08ff\n.\nA 01\n.\n"},
		"reset and wait": {
			"reset q957 burst=20\nwait 1500\n",
			".\nA " + hex.EncodeToString([]byte("1.5s [burst=20]")) + "\n.\n",
		},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			var out strings.Builder
			if err := Serve(&mirror{}, strings.NewReader(tt.in), &out); err != nil || out.String() != tt.want {
				t.Errorf("got %q, %v; want %q", out.String(), err, tt.want)
			}
		})
	}
}

func TestServeErrors(t *testing.T) {
	tests := []struct{ line, want string }{
		{"hello 2", `line 2, "hello 2": expected hello 1`},
		{"C 08", "expected hello, reset, wait"},
		{"A 0", "pairs of hex digits"},
		{"reset", "expected reset PROFILE"},
		{"reset q999", "unknown profile"},
		{"reset q957 burst", "not KEY=VALUE"},
		{"reset q957 unavailable=2", "does not have the setting unavailable"},
		{"wait -1", "expected wait MILLISECONDS"},
		{"wait 99999999999999999", "expected wait MILLISECONDS"},
		{"A " + strings.Repeat("0", maxLine), "longer than"},
	}
	for _, tt := range tests {
		var out strings.Builder
		err := Serve(&mirror{}, strings.NewReader("A\n"+tt.line+"\nA\n"), &out)
		wantOrdinary(t, err, tt.want)
		if out.String() != "B\n.\n" {
			t.Errorf("%.20s: wrote %q, want only the answer to the line before", tt.line, out.String())
		}
	}
}
