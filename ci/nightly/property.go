package nightly

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"time"
)

// checkProperty runs a property test in rounds, each with a seed of its own, and
// sizes each round by the speed of the last.
func (n *night) checkProperty(ctx context.Context, o *outcome, share time.Duration) error {
	const (
		firstChecks  = 200
		longestRound = 30 * time.Second
		mostGrowth   = 20
	)
	random := rand.New(rand.NewPCG(n.Seed, 0))
	end := time.Now().Add(share)
	var log strings.Builder
	for checks := int64(firstChecks); checks > 0 && ctx.Err() == nil && !o.failed; {
		env := []string{fmt.Sprint("RAPID_CHECKS=", checks), fmt.Sprint("RAPID_SEED=", 1+random.Int64N(1<<48))}
		command := fmt.Sprintf("%s go test ./%s -run '^%s$'", strings.Join(env, " "), o.pkg, o.function)
		start := time.Now()
		// With a timeout of its own, a test that hangs says where.
		run, err := n.test(ctx, o.job, 2*longestRound+grace, append(env, "RAPID_NOFAILFILE=1"),
			"-test.run=^"+o.function+"$", fmt.Sprint("-test.timeout=", longestRound+grace))
		if err != nil {
			return err
		}
		fmt.Fprintf(&log, "$ %s\n%s", command, run.output)
		if o.failed, o.again = run.failed, command; !o.failed && ctx.Err() == nil {
			o.cases += checks
		}
		next := min(time.Until(end), longestRound)
		if next < share/20 {
			break
		}
		checks = int64(float64(checks) * min(next.Seconds()/time.Since(start).Seconds(), mostGrowth))
	}
	return os.WriteFile(n.logFile(o.job), []byte(log.String()), 0o666)
}
