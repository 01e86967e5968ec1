package importer

import (
	"fmt"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/report"
)

// Text says what was read and what came of it. It holds nothing from the messages.
func (r *Result) Text() string {
	var b strings.Builder
	for _, t := range r.Report.Traces {
		if t.Messages > 0 {
			b.WriteString("Read " + report.Printable(t.Name+": "+t.Held()) + "\n")
		}
	}
	for _, assumed := range r.Report.Assumed {
		// The others are about judging.
		if strings.Contains(assumed, "--profile") || strings.HasPrefix(assumed, "Which side") {
			b.WriteString(report.Bullet(assumed))
		}
	}
	for _, remark := range []struct {
		n          int
		noun, rest string
	}{
		{r.Report.Paired, "call", "seen on more than one link (--pair)"},
		{r.ledIn, "call", "given a lead-in, for want of a SETUP in the trace"},
		{r.partial, "call", "played without what the trace leaves out"},
		{r.leftOut, "call", "left out, with nothing to play but the end of clearing or another service"},
		{r.late, "message", "in no scenario, as the call was too long"},
		{r.Report.Protocols.Group.Messages, "message", "left out, as no fuzzer reads group or broadcast call control"},
		{r.Report.Protocols.SIP.Messages + r.Report.Protocols.ISUP.Messages, "message", "in no seed, as SIP and ISUP give only scenarios"},
		{r.h225, "message", "in no scenario, as H.225 is not UUS"},
	} {
		if remark.n > 0 {
			b.WriteString(report.Bullet(report.Count(remark.n, remark.noun) + ": " + remark.rest + "."))
		}
	}
	fmt.Fprintf(&b, "%s gave %s, and %s gave %s.\n",
		report.Count(r.Imported, "message"), report.Count(r.newSeeds, "new seed"),
		report.Count(r.Played, "call"), report.Count(r.newScenarios, "new scenario"))
	return b.String()
}
