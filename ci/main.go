// Command ci is the nightly run of this tree, for make. It has the flags of the released
// bin/nightly, and shares the corpus with go-fuzz. Users have uusfuzz nightly.
//
// Exit status: 0 no failure, 1 failures, 2 could not run.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/uusfuzz/uusfuzz/ci/nightly"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/fuzz"
	"github.com/uusfuzz/uusfuzz/internal/report/console"
)

// An exitStatus is one of the three that scripts rely on.
type exitStatus int

const (
	exitGreen exitStatus = iota
	exitRed
	exitError
)

type options struct {
	nightly.Options
	list, shareOnly bool
}

func main() {
	ctx, cancel := console.Interruptible(context.Background())
	status := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	cancel()
	os.Exit(int(status))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) exitStatus {
	o, err := parseFlags(args, stderr)
	if errors.Is(err, flag.ErrHelp) {
		return exitGreen
	}
	red := false
	if err == nil {
		red, err = o.run(ctx, stdout)
	}
	switch {
	case err != nil:
		_, _ = fmt.Fprintln(stderr, "nightly:", err)
		return exitError
	case red:
		return exitRed
	}
	return exitGreen
}

func parseFlags(args []string, stderr io.Writer) (*options, error) {
	o := &options{Options: nightly.Defaults()}
	flags := flag.NewFlagSet("nightly", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.DurationVar(&o.Time, "time", o.Time, "the budget for all jobs, from the end of the builds")
	flags.StringVar(&o.Corpus, "corpus", o.Corpus, "the `folder` that keeps the inputs from run to run")
	flags.StringVar(&o.Out, "out", o.Out, "the `folder` for the summary, repros and logs")
	flags.Uint64Var(&o.Seed, "seed", o.Seed, "the seed of the tests (Go's fuzzer takes none)")
	flags.IntVar(&o.Parallel, "parallel", 0, "how many processes fuzz at once (default: one for each core)")
	flags.BoolVar(&o.list, "list", false, "print the names of the jobs as a JSON array, and run none")
	flags.BoolVar(&o.shareOnly, "share", false, "only put the corpus and the built-in seeds into go-fuzz's form")
	flags.Func("only", "run the jobs whose whole name matches this `regexp`", o.SetOnly)
	if err := flags.Parse(args); err != nil {
		return nil, err
	} else if flags.NArg() > 0 {
		return nil, fmt.Errorf("unexpected argument %q", flags.Arg(0))
	}
	return o, nil
}

func (o *options) run(ctx context.Context, stdout io.Writer) (red bool, _ error) {
	if !o.list && !o.shareOnly {
		return nightly.Run(ctx, stdout, o.Options)
	}
	jobs, err := nightly.Jobs(ctx, o.Only)
	switch {
	case err != nil:
		return false, err
	case o.list:
		return false, json.NewEncoder(stdout).Encode(jobs)
	}
	return false, shareWithGoFuzz(corpus.Dir(o.Corpus), jobs)
}

// shareWithGoFuzz gives go-fuzz all that the native targets start from.
func shareWithGoFuzz(dir corpus.Dir, jobs []string) error {
	for _, t := range fuzz.Targets() {
		if !slices.Contains(jobs, string(t)) {
			continue
		}
		for _, input := range fuzz.Seeds(t) {
			if _, err := dir.Add(t, input); err != nil {
				return err
			}
		}
		if err := dir.Gather(t); err != nil {
			return err
		}
	}
	return nil
}
