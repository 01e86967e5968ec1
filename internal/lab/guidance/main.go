// Guidance plants faults in the C kit, and measures how soon check finds each with and
// without coverage, and how many edges it reaches.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/props"
)

// A config is what the flags say.
type config struct {
	compilers, cflags, only string
	seeds, runs             int
	guided, unguided        time.Duration
	verbose                 bool
}

func main() {
	var c config
	flag.StringVar(&c.compilers, "cc", "gcc clang", "the compilers")
	flag.StringVar(&c.cflags, "cflags", "", "CFLAGS in place of the kit's")
	flag.StringVar(&c.only, "only", "", "measure the plantings whose names match this `pattern`")
	flag.IntVar(&c.seeds, "seeds", 3, "how many seeds each search gets")
	flag.DurationVar(&c.guided, "guided", time.Minute, "the time of a guided search")
	flag.DurationVar(&c.unguided, "unguided", time.Minute, "the time of an unguided search; 0 leaves it out")
	flag.IntVar(&c.runs, "runs", 0, "also end a search after so many sequences")
	flag.BoolVar(&c.verbose, "v", false, "print the repros")
	flag.Parse()
	runtime.GOMAXPROCS(1)
	if err := c.run(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func (c *config) run() error {
	only, err := regexp.Compile(c.only)
	if err != nil {
		return err
	}
	fmt.Println("| Planting | Compiler | Guided: median, worst | Unguided |\n|---|---|---|---|")
	for _, p := range plantings() {
		for compiler := range strings.FieldsSeq(c.compilers) {
			if only.MatchString(p.name) && err == nil {
				err = c.printRow(p, compiler)
			}
		}
	}
	return err
}

func (c *config) printRow(p planting, compiler string) error {
	dir, err := os.MkdirTemp("", "guidance")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // It is a temporary folder.
	args := []string{"CC=" + compiler}
	if c.cflags != "" {
		args = append(args, "CFLAGS="+c.cflags)
	}
	adapter, err := p.build(dir, args...)
	if err != nil {
		return err
	}
	guided, err := c.measure(p, adapter, props.Options{Time: c.guided, Runs: c.runs})
	if err != nil {
		return err
	}
	unguided, err := c.measure(p, adapter, props.Options{Time: c.unguided, Runs: c.runs, Unguided: true})
	fmt.Printf("| %s | %s | %s | %s |\n", p.name, compiler, guided, unguided)
	return err
}

// measure returns a cell of the table: the times to all the faults, or for a sound stack the edges.
func (c *config) measure(p planting, adapter string, o props.Options) (string, error) {
	if o.Time == 0 {
		return "", nil
	}
	var times []time.Duration
	var steps, edges, findings []int
	for o.Seed = 1; o.Seed <= uint64(c.seeds); o.Seed++ {
		result, err := search(context.Background(), adapter, p.faults, o)
		if err != nil {
			return "", err
		}
		if edges, findings = append(edges, result.edges), append(findings, len(result.Findings)); len(result.Findings) == p.faults {
			times, steps = append(times, result.took), append(steps, result.Steps)
		}
		for _, f := range result.Findings {
			if c.verbose {
				fmt.Printf("%s, after %d steps\n%s\n", f.Came, result.Steps, f.Scenario)
			}
		}
	}
	switch slices.Sort(times); {
	case len(times) < c.seeds:
		return fmt.Sprintf("findings: %v of %d", findings, p.faults), nil
	case p.faults == 0:
		return fmt.Sprintf("no finding; edges: %v", edges), nil
	}
	return fmt.Sprintf("%.1f s, %.1f s; at most %d steps", times[len(times)/2].Seconds(), times[len(times)-1].Seconds(), slices.Max(steps)), nil
}
