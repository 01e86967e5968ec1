package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/live"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

const (
	// spareCalls are for the first plain call, and to confirm what was found at the very end.
	spareCalls = 20
	// shrinkingCalls are what a run that is bounded by its sequences may spend on its faults.
	shrinkingCalls = 200
	// A sequence has at most callsInSequence.
	callsInSequence = 2
)

func (c *check) addPathFlags(cmd *cobra.Command) {
	c.target.path.addTo(cmd)
	cmd.Flags().BoolVar(&c.transfer, "transfer", false, "with --dial, also transfer calls by REFER to the number of --called")
	cmd.Flags().BoolVar(&c.redirect, "redirect", false, "with --dial, also redirect calls by 302 to that number")
}

// runOnPath is run for a path. It says what it will dial before it does.
func (c *check) runOnPath(cmd *cobra.Command) error {
	config, err := c.pathConfig(cmd.Flags().Changed)
	if err = cmp.Or(err, c.noCorpus); err != nil {
		return err
	}
	ctx, cancel := interruptible(cmd.Context())
	defer cancel()
	run := &report.Run{
		Target:  target.Description{Name: "the path through " + config.Dial.String(), Services: profile.Implicit},
		Options: c.options, Path: &report.Path{Plan: planOf(&config, &c.options)},
	}
	if c.json {
		cmd.PrintErr(run.Opening())
	} else if err := write(cmd, run.Opening()); err != nil {
		return err
	}
	path, err := live.Open(ctx, config)
	if err != nil {
		return err
	}
	return c.search(ctx, cmd, run, c.concludeSearch(cmd), func() (*props.Report, error) {
		result, err := props.CheckPath(ctx, path, c.options)
		if closeErr := path.Close(); closeErr != nil {
			printLabelled(cmd, "Warning:", closeErr.Error())
		}
		if run.Path.Carried = path.Carried(); errors.Is(err, live.ErrSpent) || errors.Is(err, live.ErrDown) {
			result.Untested, err = err, nil // What was found stands.
		}
		return result, err
	})
}

// pathConfig also gives the options the defaults of a path.
func (c *check) pathConfig(given func(flag string) bool) (live.Config, error) {
	config, err := c.target.path.config(c.target.timeout)
	config.Transfer, config.Redirection, config.AtOnce = c.transfer, c.redirect, defaultAtOnce
	o := &c.options
	if given("jobs") {
		config.AtOnce = o.Jobs
	}
	if !given("runs") && !given("time") {
		o.Runs, o.Time = 0, defaultRealTime
	}
	// Shrinking may take half as long again.
	calls := config.Rate * (o.Time + o.Time/2).Seconds()
	if o.Runs > 0 {
		calls = callsInSequence*float64(o.Runs) + shrinkingCalls
	}
	config.Calls = int(min(math.Ceil(calls), math.MaxInt32/2)) + spareCalls + callsIn(o.Corpus...)
	for _, k := range o.Known {
		config.Calls += live.Tries * callsIn(k.Scenario)
	}
	return config, err
}

func callsIn(scenarios ...*scenario.Scenario) (n int) {
	for _, s := range scenarios {
		for i := 0; s != nil && i < len(s.Steps); i++ {
			if s.Steps[i].Type == codec.MsgSetup {
				n++
			}
		}
	}
	return n
}

func planOf(c *live.Config, o *props.Options) string {
	length := fmt.Sprintf("%s, and more to shrink any fault", report.Count(o.Runs, "sequence"))
	if o.Runs == 0 {
		length = fmt.Sprintf("%s, and up to %s more to shrink any fault", o.Time, (o.Time / 2).Round(time.Millisecond))
	}
	return fmt.Sprintf("%s\nThe run is %s. Ctrl-C clears every call.", callsOf(c), length)
}

func callsOf(c *live.Config) string {
	return fmt.Sprintf("Placing real calls to %s, at most %g a second and %d in all, to be answered at %s.", c.Called, c.Rate, c.Calls, c.Callee.Address)
}
