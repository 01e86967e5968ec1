// Command ci is the nightly run. It finds every fuzz target and property test in the
// module, divides a time budget among them, and leaves a minimal repro of each failure.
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
	"syscall"
	"time"
)

// An exitStatus is one of the three that scripts rely on.
type exitStatus int

const (
	exitGreen exitStatus = iota
	exitRed
	exitError
)

type options struct {
	budget      time.Duration
	corpus, out string
	only        *regexp.Regexp
	seed        uint64
	parallel    int
	list        bool
	shareOnly   bool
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
	status := exitError
	if err == nil {
		status, err = o.run(ctx, stdout)
	}
	if err != nil {
		_, _ = fmt.Fprintln(stderr, "nightly:", err)
	}
	return status
}

func parseFlags(args []string, stderr io.Writer) (*options, error) {
	o := &options{only: regexp.MustCompile("")}
	now := time.Now()
	flags := flag.NewFlagSet("nightly", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.DurationVar(&o.budget, "time", time.Hour, "the budget for all jobs, from the end of the builds")
	flags.StringVar(&o.corpus, "corpus", "nightly/corpus", "the `folder` that keeps the inputs from run to run")
	flags.StringVar(&o.out, "out", "nightly/runs/"+now.Format("2006-01-02-150405"), "the `folder` for the summary, repros and logs")
	flags.Uint64Var(&o.seed, "seed", uint64(now.Unix()), "the seed of the properties (Go's fuzzer takes none)")
	flags.IntVar(&o.parallel, "parallel", 0, "how many processes fuzz at once (default: one for each core)")
	flags.BoolVar(&o.list, "list", false, "print the names of the jobs as a JSON array, and run none")
	flags.BoolVar(&o.shareOnly, "share", false, "only put the corpus and the built-in seeds into go-fuzz's form")
	flags.Func("only", "run the jobs whose whole name matches this `regexp`", func(text string) (err error) {
		if text != "" {
			o.only, err = regexp.Compile("^(?:" + text + ")$")
		}
		return err
	})
	switch err := flags.Parse(args); {
	case err != nil:
		return nil, err
	case flags.NArg() > 0:
		return nil, fmt.Errorf("unexpected argument %q", flags.Arg(0))
	case o.budget <= 0:
		return nil, errors.New("-time must be more than 0")
	case o.parallel < 0:
		return nil, errors.New("-parallel must not be negative")
	case o.corpus == "" || o.out == "":
		return nil, errors.New("-corpus and -out must name folders")
	}
	return o, nil
}

func (o *options) run(ctx context.Context, stdout io.Writer) (exitStatus, error) {
	root, jobs, err := findJobs(ctx, o.only)
	switch {
	case err != nil:
	case o.list:
		err = json.NewEncoder(stdout).Encode(names(jobs))
	case o.shareOnly:
		err = shareWithGoFuzz(o.corpus, jobs)
	default:
		return (&night{options: o, root: root, stdout: stdout}).run(ctx, jobs)
	}
	if err != nil {
		return exitError, err
	}
	return exitGreen, nil
}
