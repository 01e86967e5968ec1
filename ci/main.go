// Command ci is the command line of package nightly, which make nightly runs.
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
	"os/signal"
	"regexp"
	"slices"
	"syscall"
	"time"

	"github.com/uusfuzz/uusfuzz/ci/nightly"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/fuzz"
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
	ctx, cancel := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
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
	o := &options{}
	now := time.Now()
	flags := flag.NewFlagSet("nightly", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.DurationVar(&o.Time, "time", time.Hour, "the budget for all jobs, from the end of the builds")
	flags.StringVar(&o.Corpus, "corpus", "nightly/corpus", "the `folder` that keeps the inputs from run to run")
	flags.StringVar(&o.Out, "out", "nightly/runs/"+now.Format("2006-01-02-150405"), "the `folder` for the summary, repros and logs")
	flags.Uint64Var(&o.Seed, "seed", uint64(now.Unix()), "the seed of the properties (Go's fuzzer takes none)")
	flags.IntVar(&o.Parallel, "parallel", 0, "how many processes fuzz at once (default: one for each core)")
	flags.BoolVar(&o.list, "list", false, "print the names of the jobs as a JSON array, and run none")
	flags.BoolVar(&o.shareOnly, "share", false, "only put the corpus and the built-in seeds into go-fuzz's form")
	flags.Func("only", "run the jobs whose whole name matches this `regexp`", func(text string) (err error) {
		if text != "" {
			o.Only, err = regexp.Compile("^(?:" + text + ")$")
		}
		return err
	})
	switch err := flags.Parse(args); {
	case err != nil:
		return nil, err
	case flags.NArg() > 0:
		return nil, fmt.Errorf("unexpected argument %q", flags.Arg(0))
	case o.Time <= 0:
		return nil, errors.New("-time must be more than 0")
	case o.Parallel < 0:
		return nil, errors.New("-parallel must not be negative")
	case o.Corpus == "" || o.Out == "":
		return nil, errors.New("-corpus and -out must name folders")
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
