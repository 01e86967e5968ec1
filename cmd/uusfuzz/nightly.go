package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/ci/nightly"
)

func nightlyCommand(program string) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "nightly",
		Short: "Fuzz a Go module or an adapter for a time, with a corpus that is kept",
		Long: `Nightly runs each Fuzz function, and each test that calls uustest, in the Go module around
the working folder. With --target it checks that adapter instead, under each profile that it
declares, and takes the flags of check that describe a target.

It divides the time, goes on after a failure, and keeps the corpus for the next night. It
writes summary.md, with a minimal repro of each failure and the command that repeats it,
also after Ctrl-C.

Exit status: 0 green, 1 a job failed, 2 could not run or finish.`,
		Example: `  uusfuzz nightly --time 10m
  uusfuzz nightly --target exec:./adapter --known uus-known.txt
  uusfuzz import --out nightly/corpus call.pcap && uusfuzz nightly`,
		Args: cobra.NoArgs,
	}
	o, flags := nightly.Defaults(), cmd.Flags()
	flags.DurationVar(&o.Time, "time", o.Time, "the budget for all jobs, from the end of the builds")
	flags.StringVar(&o.Corpus, "corpus", o.Corpus, "the `folder` that keeps the inputs from night to night")
	flags.StringVar(&o.Out, "out", o.Out, "the `folder` for the summary, repros and logs")
	flags.StringVar(&o.Known, "known", "", "a `file` of known faults, which do not fail the night")
	flags.Uint64Var(&o.Seed, "seed", freshSeed(), "the seed of the searches; Go's fuzzer takes none")
	flags.IntVarP(&o.Parallel, "jobs", "j", 0, "how many processes fuzz at once (default: as for check)")
	flags.Func("only", "run the jobs whose whole name matches this `regexp`", o.SetOnly)
	// The help shows what these defaults mean, and not their values of this second.
	flags.Lookup("out").DefValue, flags.Lookup("seed").DefValue = "nightly/runs/DATE-TIME", "a random one"
	adapter := addAdapterFlags(cmd, program, &o)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		switch {
		case flags.Changed("known") && o.Known == "":
			return errors.New("--known must name a file")
		case flags.Changed("target"):
			o.Searches = adapter.searches
		case len(adapter.args) > 0:
			return fmt.Errorf("%s is for an adapter, and needs --target", adapter.args[0])
		}
		ctx, cancel := interruptible(cmd.Context())
		defer cancel()
		failed, err := nightly.Run(ctx, cmd.OutOrStdout(), o)
		if failed && err == nil {
			return errFindings
		}
		return err
	}
	return cmd
}
