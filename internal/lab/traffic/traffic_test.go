package traffic_test

import (
	"flag"
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/audit"
	"github.com/uusfuzz/uusfuzz/internal/lab/traffic"
)

var (
	calls = flag.Int("calls", 600, "how many calls each trace has")
	seeds = flag.Int("seeds", 3, "how many traces of each network to make")
)

func TestHarmedCallsAreFoundAtTheirBox(t *testing.T) {
	for _, n := range traffic.Networks {
		t.Run(n.Name, func(t *testing.T) {
			var harmed, found, wrong, split, skips, twins int
			for seed := range uint64(*seeds) {
				s, err := traffic.Measure(t.Context(), n, seed, *calls)
				if err != nil || len(s.Wrong) > 0 {
					t.Errorf("seed %d: %v; wrong findings: %q", seed, err, s.Wrong[:min(len(s.Wrong), 2)])
				}
				for _, missed := range s.Missed[:min(len(s.Missed), 3)] {
					t.Logf("seed %d missed %s", seed, missed)
				}
				harmed, found, wrong = harmed+s.Harmed, found+s.Found, wrong+len(s.Wrong)
				split, skips, twins = split+s.Split, skips+s.Skips, twins+s.Twins
			}
			t.Logf("%s: %d of %d harmed calls found, %d by a twin; %d wrong findings; %d calls split, %d legs skipped",
				n.Name, found, harmed, twins, wrong, split, skips)
			if all := *seeds * *calls; !n.Lossy && (split*100 > (4+n.Undecidable)*all || skips*500 > all) {
				t.Error("too many calls are split, or skip a leg")
			}
			// A short trace may miss one by chance.
			if least := 99 - n.Undecidable; harmed == 0 || 100*(found+1) < least*harmed {
				t.Errorf("fewer than %d %%", least)
			}
		})
	}
}

func BenchmarkAuditOfSIP(b *testing.B) {
	inputs, messages := traffic.Traces(traffic.Networks[0], 1, 10_000), 0
	b.ReportAllocs()
	for b.Loop() {
		r, err := audit.Run(b.Context(), inputs, audit.Options{Tolerance: audit.DefaultTolerance})
		if err != nil {
			b.Fatal(err)
		}
		messages += r.Protocols.SIP.Messages
	}
	b.ReportMetric(float64(messages)/b.Elapsed().Seconds(), "messages/s")
}
