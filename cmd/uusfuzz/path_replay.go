package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/internal/live"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// replayOnPath places no call unless every scenario can be played.
func replayOnPath(cmd *cobra.Command, flags *targetFlags, paths []string, scenarios []*scenario.Scenario) error {
	config, err := flags.path.config(flags.timeout)
	for i, s := range scenarios {
		if unplayable := live.Playable(s); unplayable != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", paths[i], unplayable))
		}
	}
	if err != nil {
		return err
	}
	const firstCalls = 1 + live.Tries
	config.Calls = firstCalls + live.Controls + live.Tries*callsIn(scenarios...)
	cmd.PrintErrln(callsOf(&config))
	ctx, cancel := interruptible(cmd.Context())
	defer cancel()
	path, err := live.Open(ctx, config)
	if err != nil {
		return err
	}
	err = replayEach(ctx, cmd, paths, scenarios, func(s *scenario.Scenario) (replayed, error) {
		result, err := path.Record(ctx, s)
		return replayed{Result: result, unreached: func() (string, error) {
			for i := range s.Steps {
				if matters := s.Steps[i].HasUserUser || i == len(s.Steps)-1; matters && s.Steps[i].Kind == scenario.Send && !slices.Contains(result.Through, i) {
					return fmt.Sprintf("step %d was not sent as it is written, or did not come through the equipment", i+1), nil
				}
			}
			return "", nil
		}}, err
	})
	if closeErr := path.Close(); closeErr != nil {
		printLabelled(cmd, "Warning:", closeErr.Error())
	}
	return err
}
