package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
)

type check struct {
	program string
	target  targetFlags
	options props.Options
	out     string
	json    bool
}

func checkCommand(program string) *cobra.Command {
	c := &check{program: program}
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Search a target for faults",
		Long: `Check plays random sequences against a target and judges every step. It reports each
distinct fault once, shrunk to a minimal scenario that it saves for replay.

A seed and a run count fix the result. Ctrl-C ends the search and reports what was found.`,
		Example: `  uusfuzz check
  uusfuzz check --target exec:bin/uusfuzz-libpri --time 20s
  uusfuzz check --target 'exec:python3 adapter.py' --seed 7 --runs 5000 --out repros --json`,
		Args: cobra.NoArgs,
	}
	c.target.register(cmd)
	standard := addProfileFlag(cmd)
	flags := cmd.Flags()
	flags.Uint64Var(&c.options.Seed, "seed", 0, "the seed of the sequences (default: a random one, which is printed)")
	flags.IntVar(&c.options.Runs, "runs", props.DefaultRuns, "how many sequences to play")
	flags.DurationVar(&c.options.Time, "time", 0, "how long to search, such as 20s, in place of --runs")
	flags.StringVar(&c.out, "out", "uusfuzz-findings", "the `folder` for the scenarios of findings")
	flags.BoolVar(&c.json, "json", false, "print one JSON object in place of the text")
	flags.Var(settingFlag{&c.options.Settings, profile.KeyBurst}, "burst", "the network's X, if it is higher than the standard's")
	flags.Var(settingFlag{&c.options.Settings, profile.KeyReplenishment}, "replenishment", "the network's Y, if it is higher than the standard's")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c.options.Profile = standard.Profile
		if err := c.settleOptions(cmd); err != nil {
			return err
		}
		return c.run(cmd)
	}
	return cmd
}

func (c *check) settleOptions(cmd *cobra.Command) error {
	const randomSeeds = 1_000_000 // few enough to type
	o, given := &c.options, cmd.Flags().Changed
	flow := o.Settings.Flow(o.Profile)
	switch {
	case given("runs") && given("time"):
		return errors.New("give --runs or --time, not both")
	case o.Runs < 1:
		return errors.New("--runs must be at least 1")
	case given("time") && o.Time <= 0:
		return errors.New("--time must be more than 0")
	case c.out == "":
		return errors.New("--out must name a folder")
	case flow.Burst < o.Profile.Flow.Burst || flow.Replenishment < o.Profile.Flow.Replenishment:
		return fmt.Errorf("%s allows no --burst below %d and no --replenishment below %d",
			o.Profile.Standard, o.Profile.Flow.Burst, o.Profile.Flow.Replenishment)
	case given("time"):
		o.Runs = 0
	}
	if !given("seed") {
		o.Seed = rand.Uint64N(randomSeeds)
	}
	// A read-only working folder need not stop a run that finds nothing.
	if given("out") {
		return report.CanSave(c.out)
	}
	return nil
}

func (c *check) run(cmd *cobra.Command) error {
	ctx, cancel := interruptible(cmd.Context())
	defer cancel()
	t, stop, err := c.target.open(ctx)
	if err != nil {
		return err
	}
	defer stop()
	if !c.json {
		if err := write(cmd, report.Opening(t.Describe(), c.options)); err != nil {
			return err
		}
	}
	start := time.Now()
	result, searchErr := props.Check(ctx, t, c.options)
	if searchErr != nil && len(result.Findings) == 0 {
		return searchErr
	}
	err = errors.Join(searchErr, c.report(cmd, result, time.Since(start)))
	switch {
	case err != nil:
		return err
	case len(result.Findings) > 0:
		return errFindings
	case ctx.Err() != nil:
		return errors.New("interrupted before the end of the search")
	}
	return nil
}

// report saves and prints the findings. One that cannot be saved is printed whole.
func (c *check) report(cmd *cobra.Command, result *props.Report, took time.Duration) error {
	var saveErr error
	var text string
	files := make([]string, len(result.Findings))
	for i, f := range result.Findings {
		replay := ""
		if path, err := report.Save(c.out, f); err != nil {
			saveErr = fmt.Errorf("cannot save a finding: %w", err)
		} else {
			files[i] = path
			replay = shellLine(slices.Concat([]string{c.program, "replay"}, c.target.args(), []string{path})...)
		}
		text += report.Finding(i+1, f, replay) + "\n"
	}
	if !c.json {
		return errors.Join(saveErr, write(cmd, text+report.Summary(c.options.Profile, result, took)))
	}
	if saveErr != nil {
		cmd.PrintErr(text)
	}
	return errors.Join(saveErr, report.WriteJSON(cmd.OutOrStdout(), result, c.options.Seed, files))
}
