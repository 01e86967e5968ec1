package main

import (
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/target/realtime"
)

const (
	defaultSettle    = 200 * time.Millisecond
	defaultTolerance = time.Second
	// defaultRealTime stands in for the default number of runs, which would take a day.
	defaultRealTime = 5 * time.Minute
)

// realTimeFlags say whether, and how, the target runs on the wall clock.
type realTimeFlags struct {
	asked  bool
	timing realtime.Timing
	given  func(flag string) bool
	doubts realtime.Doubts
}

func (f *realTimeFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&f.asked, "realtime", false, "the target's timers run on the wall clock, and its answers may come late")
	flags.DurationVar(&f.timing.Settle, "settle", defaultSettle, "how long the target may take to send all that a message causes; implies --realtime")
	flags.DurationVar(&f.timing.Tolerance, "tolerance", defaultTolerance, "how much earlier or later than its value a timer may expire; implies --realtime")
	f.given = flags.Changed
}

func (f *realTimeFlags) on() bool {
	return f.asked || !f.given("realtime") && (f.given("settle") || f.given("tolerance"))
}

func (f *realTimeFlags) check() error {
	switch {
	case f.timing.Settle < time.Millisecond || f.timing.Settle > time.Minute:
		return errors.New("--settle must be from 1ms to 1m")
	case f.timing.Tolerance < 0 || f.timing.Tolerance > time.Hour:
		return errors.New("--tolerance must be from 0 to 1h")
	}
	return nil
}

func (f *realTimeFlags) args() []string {
	if !f.on() {
		return nil
	}
	return []string{"--realtime", "--settle", f.timing.Settle.String(), "--tolerance", f.timing.Tolerance.String()}
}

// adjust gives a search the defaults of real time. An adapter may be only the way to one
// piece of equipment, so there is one job.
func (f *realTimeFlags) adjust(o *props.Options) {
	if f.on() && !f.given("jobs") {
		o.Jobs = 1
	}
	if f.on() && !f.given("runs") && !f.given("time") {
		o.Runs, o.Time = 0, defaultRealTime
	}
}
