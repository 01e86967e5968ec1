//go:build linux

package main

import (
	"encoding/hex"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/internal/lab/kamailio"
)

func TestAuditNamesKamailio(t *testing.T) {
	var calls []kamailio.Call
	for _, calling := range []string{"2025550101", "2025550102", "2025550103"} {
		calls = append(calls, kamailio.Call{Calling: calling, Called: "8005550142", Data: hex.EncodeToString([]byte("\x04account=" + calling))})
	}
	for name, c := range map[string]struct {
		kamailio.Routing
		want []string
	}{
		"sound": {},
		"drops an offer's": {
			kamailio.Routing{Request: `if ($fU == "2025550102") remove_hf("User-to-User");`},
			[]string{"2025550102: 127.0.0.2 dropped the data"},
		},
		"cuts an offer's": {
			kamailio.Routing{Request: `if ($fU == "2025550103") subst('/^(User-to-User: [0-9a-f]{18})[0-9a-f]*/\1/');`},
			[]string{"2025550103: 127.0.0.2 cut the data to 8 octets"},
		},
		"spoils an answer's": {
			kamailio.Routing{Reply: `if ($fU == "2025550101") subst('/^User-to-User: 04/User-to-User: /');`},
			[]string{"2025550101: 127.0.0.2 lost the discriminator"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			status := exitClean
			if c.want != nil {
				status = exitFindings
			}
			r := auditPaths(t, contentsOf(t, kamailio.Record(t, c.Routing, calls)), status)
			var got []string
			for _, f := range r.Findings {
				got = append(got, f.Calling+": "+f.Hop+" "+f.Deed)
			}
			if diff := cmp.Diff(c.want, got); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
			if r.Paired != len(calls) || len(r.Boxes) != 1 || r.Boxes[0].Checked != 2*len(calls) {
				t.Errorf("%d calls were paired, and the boxes are %+v", r.Paired, r.Boxes)
			}
		})
	}
}
