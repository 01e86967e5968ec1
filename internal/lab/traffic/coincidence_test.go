package traffic

import (
	"slices"
	"testing"
)

// In each stretch of calls, a leg without data fits another call better than its own.
func TestACoincidenceBlamesNoBox(t *testing.T) {
	n := Networks[slices.IndexFunc(Networks, func(n Network) bool { return n.Detours })]
	for name, c := range map[string]struct {
		seed        uint64
		first, last int
	}{
		"a fork begins just after the other's offer":      {4, 0, 5000},
		"an attempt begins just after the other's 302":    {3, 3900, 4700},
		"a fork has the other's calling number, and time": {7, 900, 1700},
	} {
		t.Run(name, func(t *testing.T) {
			g := generate(n, c.seed, c.last)
			g.events = slices.DeleteFunc(g.events, func(e *event) bool { return e.call < c.first })
			if s, err := g.measure(t.Context()); err != nil || s.Found == 0 || len(s.Wrong) > 0 {
				t.Errorf("%d found; %v; wrong findings: %q", s.Found, err, s.Wrong)
			}
		})
	}
}
