package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime/debug"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/internal/report/console"
	"github.com/uusfuzz/uusfuzz/internal/report/pcap"
	"github.com/uusfuzz/uusfuzz/internal/report/repro"
	"github.com/uusfuzz/uusfuzz/internal/report/verdict"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/target"
)

type check struct {
	program string
	target  targetFlags
	options props.Options
	corpora []string
	out     string
	json    bool
	noSuite bool
	pages   pageFlags
	// transfer and redirect are for a path.
	transfer, redirect bool
	// noCorpus says why the first of the corpora gave no scenario.
	noCorpus error
	// ownsCorpus says that a night fills the first of the corpora, which may so be empty for any target.
	ownsCorpus bool
	knownFlags
	// concluded, if set, is given the run once its findings are saved.
	concluded func(*report.Run)
}

func checkCommand(program string) *cobra.Command { return (&check{program: program}).command() }

func (c *check) command() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Search a target for faults",
		Long: `Check plays the short suite and then random sequences against a target, and judges every
step. It reports each distinct fault once, shrunk to a minimal scenario that it saves for
replay and as a pcap.

A seed and a run count fix the result, whatever the number of jobs. Each job runs an
adapter of its own. Ctrl-C ends the search and reports what was found.

An adapter that reports its coverage also gets mutants of whatever reached new code.
A seed fixes those only with one job.

With --dial it needs no adapter: it places real SIP calls through the equipment, answers
them at the far end, and ends with what the path can carry.`,
		Example: `  uusfuzz check
  uusfuzz check --target exec:bin/uusfuzz-libpri --time 20s --html report.html
  uusfuzz check --target 'exec:python3 adapter.py' --seed 7 --runs 5000 --out repros --json
  uusfuzz check --target exec:./adapter --known known.txt --accept 'Found on the first run'
  uusfuzz check --target exec:./adapter --known known.txt --seed 1 --shard 2/4 --junit uus.xml
  uusfuzz check --dial sip:192.0.2.10:5060 --answer sip:192.0.2.99:5070 --called 4711`,
		Args: cobra.NoArgs,
	}
	standard, flags := c.register(cmd), cmd.Flags()
	flags.Uint64Var(&c.options.Seed, "seed", 0, "the seed of the sequences (default: a random one, which is printed)")
	flags.IntVar(&c.options.Runs, "runs", props.DefaultRuns, "how many sequences to play")
	flags.DurationVar(&c.options.Time, "time", 0, "how long to search, such as 20s, in place of --runs")
	flags.IntVarP(&c.options.Jobs, "jobs", "j", 0, "how many copies of the target to run at once (default: one for each core; 1 for tcp: and in real time)")
	flags.Var(shardFlag{&c.options.Shard}, "shard", "play only part I, from 1, of N parts of the run")
	flags.StringArrayVar(&c.corpora, "corpus", nil, "a `folder` of scenarios to replay first, and then to mutate; may be repeated. A guided search stores its finds in the first")
	flags.BoolVar(&c.options.Unguided, "no-guidance", false, "do not follow the coverage that an adapter reports")
	flags.BoolVar(&c.noSuite, "no-suite", false, "do not play the short suite first")
	c.registerKnown(cmd)
	flags.StringVar(&c.out, "out", "uusfuzz-findings", "the `folder` for the scenarios and pcaps of findings")
	flags.Var(setFlag{&c.options.Settings}, "set", fmt.Sprintf("a setting of the target; may be repeated. The keys: %s", profile.Keys()))
	c.addPathFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c.options.Profile = standard.Profile
		onPath, err := c.target.path.asked(cmd, "transfer", "redirect")
		if err != nil {
			return err
		}
		if err := c.settleOptions(cmd); err != nil {
			return err
		}
		if err := c.openFiles(cmd); err != nil {
			return err
		}
		if onPath {
			return c.runOnPath(cmd)
		}
		return c.run(cmd)
	}
	return cmd
}

// register adds the flags that suite has too.
func (c *check) register(cmd *cobra.Command) *profileFlag {
	c.target.register(cmd)
	c.pages.register(cmd)
	flags := cmd.Flags()
	addFailOnFlag(cmd, &c.options.FailOn)
	flags.BoolVar(&c.json, "json", false, "print one JSON object in place of the text")
	flags.Var(settingFlag{&c.options.Settings, profile.KeyBurst}, "burst", "the network's X, if it is not Q.957's")
	flags.Var(settingFlag{&c.options.Settings, profile.KeyReplenishment}, "replenishment", "the network's Y, if it is not Q.957's")
	return addProfileFlag(cmd)
}

// freshSeed is the seed of a search that was given none. The tests fix it.
var freshSeed = func() uint64 {
	const seeds = 1_000_000 // few enough to type
	return rand.Uint64N(seeds)
}

func (c *check) settleOptions(cmd *cobra.Command) error {
	const maxJobs = 1024
	o, given := &c.options, cmd.Flags().Changed
	flow := o.Settings.Flow(o.Profile)
	isBelowStandard := flow.Burst < o.Profile.Flow.Burst || flow.Replenishment < o.Profile.Flow.Replenishment
	switch {
	case given("runs") && given("time"):
		return errors.New("give --runs or --time, not both")
	case o.Runs < 1:
		return errors.New("--runs must be at least 1")
	case given("time") && o.Time <= 0:
		return errors.New("--time must be more than 0")
	case given("jobs") && (o.Jobs < 1 || o.Jobs > maxJobs):
		return fmt.Errorf("--jobs must be from 1 to %d", maxJobs)
	case c.out == "":
		return errors.New("--out must name a folder")
	case isBelowStandard && !o.Profile.Assumes(profile.KeyBurst):
		return fmt.Errorf("%s allows no --burst below %d and no --replenishment below %d",
			o.Profile.Standard, o.Profile.Flow.Burst, o.Profile.Flow.Replenishment)
	case given("time"):
		o.Runs = 0
	}
	if err := o.Settings.Check(o.Profile); err != nil {
		return err
	}
	if !given("seed") {
		o.Seed = freshSeed()
	}
	if !given("jobs") {
		o.Jobs = c.target.defaultJobs()
	}
	if !c.noSuite {
		o.Suite = props.ShortSuite
	}
	c.target.realTime.adjust(o)
	o.Open = c.target.open
	return nil
}

// openFiles reads the inputs and tries the outputs, before any time goes into a search.
func (c *check) openFiles(cmd *cobra.Command) (err error) {
	if err := c.pages.settle(c.knownPath); err != nil {
		return err
	}
	if err := c.readCorpus(); err != nil {
		return err
	}
	file, err := c.readKnown(cmd)
	if err == nil {
		c.options.Known = file.Faults
	}
	// A read-only working folder need not stop a run that finds nothing.
	if err == nil && cmd.Flags().Changed("out") {
		err = report.CanSave(c.out)
	}
	return err
}

func (c *check) run(cmd *cobra.Command) error {
	// Little stays alive, so by default the collector would run all the time, on cores
	// that the jobs need.
	if os.Getenv("GOGC") == "" {
		const gcPercent = 600
		defer debug.SetGCPercent(debug.SetGCPercent(gcPercent))
	}
	return c.play(cmd, (*report.Run).Opening, props.Check, c.concludeSearch(cmd))
}

// concludeSearch returns the function that saves and prints the run of check.
func (c *check) concludeSearch(cmd *cobra.Command) func(*report.Run, error) error {
	return func(run *report.Run, searchErr error) error {
		if run.GaveUp && !run.Fails() {
			run.Err = cmp.Or(run.Err, errors.New("a known hang came too often for the search to reach its end"))
		}
		err := errors.Join(c.save(run), c.pages.write(run.Page))
		if c.concluded != nil {
			c.concluded(run)
		}
		if searchErr == nil || len(run.Findings) > 0 {
			err = errors.Join(err, printRun(c, cmd, run, run.Text, run.JSON), c.acceptFindings(cmd, run))
		}
		return err
	}
}

// A searcher is [props.Check] or [props.Suite].
type searcher func(context.Context, target.Target, props.Options) (*props.Report, error)

// play opens the target, searches it, has conclude report the run, and returns the
// command's outcome.
func (c *check) play(cmd *cobra.Command, opening func(*report.Run) string, search searcher, conclude func(*report.Run, error) error) error {
	ctx, cancel := interruptible(cmd.Context())
	defer cancel()
	t, stop, err := c.target.open(ctx)
	if err != nil {
		return err
	}
	defer stop()
	if err := c.checkCorpus(t); err != nil {
		return err
	}
	run := &report.Run{Target: t.Describe(), Options: c.options}
	if !c.json {
		if err := write(cmd, opening(run)); err != nil {
			return err
		}
	}
	return c.search(ctx, cmd, run, conclude, func() (*props.Report, error) {
		defer stop() // A closed pipe could end this program as it prints.
		return search(ctx, t, c.options)
	})
}

// search is the part of play that follows the opening.
func (c *check) search(ctx context.Context, cmd *cobra.Command, run *report.Run, conclude func(*report.Run, error) error, search func() (*props.Report, error)) error {
	start, wipe := time.Now(), console.ShowProgress(cmd.ErrOrStderr(), &c.options)
	result, searchErr := search()
	wipe()
	if errors.Is(searchErr, props.ErrUntested) {
		searchErr = nil // The report has it, and is still worth printing.
	}
	run.Report, run.Err, run.Took = result, searchErr, time.Since(start)
	c.storeCorpus(run)
	if ctx.Err() != nil {
		run.Err = errors.New("interrupted before the end of the search")
	}
	err := errors.Join(searchErr, conclude(run, searchErr))
	for _, hint := range c.target.hints(ctx, run) { // On standard error, JSON leaves room for them.
		printLabelled(cmd, "Hint:", hint)
	}
	switch {
	case err != nil:
		return err
	case run.Fails():
		return errFindings
	}
	return cmp.Or(run.Err, run.Untested)
}

// save writes the files of each finding.
func (c *check) save(run *report.Run) (saveErr error) {
	run.Saved = make([]report.Saved, len(run.Findings))
	for i, f := range run.Findings {
		path, err := repro.Save(c.out, f)
		if err == nil {
			run.Saved[i] = report.Saved{File: path, Replay: c.target.replayLine(c.program, path)}
			run.Saved[i].Pcap, err = pcap.Save(path, f)
		}
		if err != nil {
			saveErr = fmt.Errorf("cannot save a finding: %w", err)
		}
	}
	return saveErr
}

// printRun prints the text or the JSON of a run. A finding that could not be saved is printed whole.
func printRun[T report.CheckJSON | verdict.JSON](c *check, cmd *cobra.Command, run *report.Run, text func() string, object func() T) error {
	if !c.json {
		return write(cmd, console.Styled(cmd.OutOrStdout(), text()))
	}
	if slices.Contains(run.Saved, report.Saved{}) {
		cmd.PrintErr(text())
	}
	e := json.NewEncoder(cmd.OutOrStdout())
	e.SetEscapeHTML(false)
	return e.Encode(object())
}

// acceptFindings adds the findings to the file of known faults, if that was asked for.
func (c *check) acceptFindings(cmd *cobra.Command, run *report.Run) error {
	if c.accept == "" {
		return nil
	}
	added, err := repro.Accept(c.knownPath, run.Findings, c.accept)
	if err == nil {
		c.tellAdded(cmd, added)
	}
	return err
}
