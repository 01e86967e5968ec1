package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/internal/conform/control"
	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/internal/report/console"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

func replayCommand() *cobra.Command {
	var flags targetFlags
	var settings profile.Settings
	cmd := &cobra.Command{
		Use:   "replay SCENARIO...",
		Short: "Play scenario files against a target",
		Long: `Replay plays each scenario against the target, draws its ladder and judges every step.

Exit status: 0 all pass, 1 findings, 2 could not run, or a scenario did not get to its last step.`,
		Example: `  uusfuzz replay examples/service3.uus
  uusfuzz replay --target exec:bin/uusfuzz-libpri uusfuzz-findings/*.uus
  uusfuzz replay --dial sip:192.0.2.10:5060 --answer sip:192.0.2.99:5070 --called 4711 uusfuzz-findings/*.uus`,
		Args: needs("a scenario file"),
		RunE: func(cmd *cobra.Command, paths []string) error { return replay(cmd, &flags, settings, paths) },
	}
	flags.register(cmd)
	flags.path.addTo(cmd)
	cmd.Flags().Var(setFlag{&settings}, "set", "a setting of the target, as for check, unless the scenario has its own; may be repeated")
	return cmd
}

// needs demands at least one argument.
func needs(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return fmt.Errorf("%s needs %s\nsee %s --help", cmd.Name(), what, cmd.CommandPath())
		}
		return nil
	}
}

func replay(cmd *cobra.Command, flags *targetFlags, settings profile.Settings, paths []string) error {
	scenarios, errs := make([]*scenario.Scenario, len(paths)), make([]error, len(paths))
	for i, path := range paths {
		if scenarios[i], errs[i] = readScenario(path); errs[i] == nil {
			errs[i] = scenarios[i].Settings.SetWords(append(settings.Words(), scenarios[i].Settings.Words()...))
		}
	}
	if err := errors.Join(errs...); err != nil {
		return err
	}
	if onPath, err := flags.path.asked(cmd); err != nil {
		return err
	} else if onPath {
		return replayOnPath(cmd, flags, paths, scenarios)
	}
	ctx, cancel := interruptible(cmd.Context())
	defer cancel()
	t, stop, err := flags.open(ctx)
	if err != nil {
		return err
	}
	defer stop()

	player := scenario.NewPlayer(t)
	return replayEach(ctx, cmd, paths, scenarios, func(s *scenario.Scenario) (r replayed, err error) {
		x, record := t, player.Record
		if own := flags.builtinFor(t, s.Role); own != nil {
			x, record = own, selfcheck.NewPlayer(own).Record // The repros of the project's own properties need it.
		}
		if r.Result, err = record(s); err == nil {
			r.Faults, r.notes = (&finding.OpenValues{Target: x.Describe()}).Sort(s, r.Result)
		}
		r.unreached = func() (string, error) { return control.Unreached(x, s, r.Result) }
		return r, err
	})
}

// replayed is what came of one scenario. unreached says why its lack of faults proves nothing, or returns "".
type replayed struct {
	*scenario.Result
	notes     []*finding.Finding
	unreached func() (string, error)
}

// replayEach plays and prints the scenarios, and returns the command's outcome.
func replayEach(ctx context.Context, cmd *cobra.Command, paths []string, scenarios []*scenario.Scenario, play func(*scenario.Scenario) (replayed, error)) error {
	var verdict error
	var undecided []error
	for i, s := range scenarios {
		result, err := play(s)
		if ctx.Err() != nil {
			return errors.New("interrupted")
		} else if err != nil {
			return fmt.Errorf("%s: %w", paths[i], err)
		}
		text := report.Replay(paths[i], s, result.Result, result.notes...)
		if i > 0 {
			text = "\n" + text
		}
		if err := write(cmd, console.Styled(cmd.OutOrStdout(), text)); err != nil {
			return err
		}
		if len(result.Faults) > 0 {
			verdict = errFindings
		} else if why, err := result.unreached(); err != nil {
			return fmt.Errorf("%s: %w", paths[i], err)
		} else if why != "" {
			undecided = append(undecided, fmt.Errorf("%s is undecided: %s", paths[i], why))
		}
	}
	if verdict != nil && undecided != nil {
		printLabelled(cmd, "uusfuzz:", errors.Join(undecided...).Error())
	}
	return cmp.Or(verdict, errors.Join(undecided...))
}

func readScenario(path string) (*scenario.Scenario, error) { return readFile(path, scenario.Parse) }

// readFile parses a file, and names it in any error.
func readFile[T any](path string, parse func(io.Reader) (*T, error)) (*T, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // It is only read.
	parsed, err := parse(file)
	if syntax, ok := errors.AsType[*scenario.SyntaxError](err); ok {
		return nil, fmt.Errorf("%s:%d: %s", path, syntax.Line, syntax.Reason)
	} else if _, named := errors.AsType[*os.PathError](err); err != nil && !named {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return parsed, err
}

// readCorpora reads every *.uus under the folders, in the order of their names.
func readCorpora(dirs []string) ([]*scenario.Scenario, error) {
	var all []*scenario.Scenario
	for _, dir := range dirs {
		before, root := len(all), dir
		if info, err := os.Stat(dir); err != nil {
			return nil, fmt.Errorf("cannot read the corpus: %w", err)
		} else if info.IsDir() {
			root += string(filepath.Separator) // The walk then follows a link to the folder.
		}
		err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
			// Editors and macOS leave hidden files with the same ending.
			if err != nil || entry.IsDir() || !strings.EqualFold(filepath.Ext(path), ".uus") || strings.HasPrefix(entry.Name(), ".") {
				return err
			}
			s, err := readScenario(path)
			all = append(all, s)
			return err
		})
		if err != nil {
			return nil, err
		} else if len(all) == before {
			return nil, emptyCorpusError(dir)
		}
	}
	return all, nil
}
