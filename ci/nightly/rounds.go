package nightly

import (
	"context"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	runsVariable, seedVariable, timeVariable = "UUSFUZZ_RUNS", "UUSFUZZ_SEED", "UUSFUZZ_TIME"

	firstChecks  = 200
	longestRound = 30 * time.Second
	mostGrowth   = 20
	// A test that seems to do more than mostChecks in one round takes no count.
	mostChecks = 50_000_000
)

// sequencesPlayed is in the log of each search by uustest.
var sequencesPlayed = regexp.MustCompile(`(\d+) sequences of seed`)

// runRounds runs a test until it fails or time is up. Each round has a seed of its own, and
// is sized by the speed of the last.
func (n *night) runRounds(ctx context.Context, o *outcome, end time.Time, seeds *rand.Rand) (*failure, error) {
	shortest := time.Until(end) / 20
	for checks := int64(firstChecks); checks > 0 && checks <= mostChecks && ctx.Err() == nil; {
		env, start := roundEnv(o.job, checks, 1+seeds.Int64N(1<<48)), time.Now()
		// Faults can make a round far slower than the last.
		limit := variable{name: timeVariable, value: min(max(time.Until(end), leastShare), longestRound).String()}
		// With a timeout of its own, a test that hangs says where.
		run, err := n.test(ctx, o.job, 2*longestRound+grace, slices.Concat(env, n.searchEnv(o.job), []variable{limit}),
			"-test.v", "-test.run=^"+o.function+"$", fmt.Sprint("-test.timeout=", longestRound+grace))
		if err != nil {
			return nil, err
		}
		env = append(env, n.inputsEnv(o.job)...)
		fmt.Fprintf(&o.log, "$ %s\n%s", n.goTest(o.job, env), n.asTold(o.job, run.output))
		for _, match := range sequencesPlayed.FindAllStringSubmatch(run.output, -1) {
			sequences, _ := strconv.ParseInt(match[1], 10, 64)
			o.Cases += sequences
		}
		if run.failed {
			return &failure{output: run.output, env: env}, nil
		}
		if o.skipped = !strings.Contains(run.output, "--- PASS: "+o.function+" "); o.skipped {
			break
		}
		if !o.callsUUSTest {
			o.Cases += checks
		}
		next := min(time.Until(end), longestRound)
		if next < shortest {
			break
		}
		checks = int64(float64(checks) * min(next.Seconds()/time.Since(start).Seconds(), mostGrowth))
	}
	return nil, nil
}

// roundEnv gives the count and the seed of a round to rapid and to uustest.
func roundEnv(j job, checks, seed int64) (env []variable) {
	add := func(checksName, seedName string) {
		env = append(env, variable{name: checksName, value: fmt.Sprint(checks)}, variable{name: seedName, value: fmt.Sprint(seed)})
	}
	if j.isProperty() {
		add("RAPID_CHECKS", "RAPID_SEED")
	}
	if j.callsUUSTest {
		add(runsVariable, seedVariable)
	}
	return env
}
