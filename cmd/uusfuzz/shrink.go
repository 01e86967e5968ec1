package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/fuzz"
	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/internal/report/console"
	"github.com/uusfuzz/uusfuzz/internal/report/repro"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

type shrink struct {
	program         string
	flags           targetFlags
	out, fuzzTarget string
	target          target.Target
}

// builtinFor returns the built-in target that plays a scenario for the role, or nil if
// t, the one that was opened, is not built in. Plain "builtin" follows the scenario.
func (f *targetFlags) builtinFor(t target.Target, role codec.Side) target.Target {
	switch {
	case f.spec == builtinTarget:
		return builtin.For(role)
	case strings.HasPrefix(f.spec, builtinTarget+":"):
		return t
	}
	return nil
}

func shrinkCommand(program string) *cobra.Command {
	k := &shrink{program: program}
	cmd := &cobra.Command{
		Use:   "shrink FILE...",
		Short: "Make a failing scenario, or a fuzzer's failing input, minimal",
		Long: `Shrink plays each file against the target and saves a minimal scenario for each fault
that it shows. A file is a scenario, a failure file of go test -fuzz, or a crasher of
go-fuzz. It is never changed.

Exit status: 0 nothing fails, 1 findings, 2 could not run.`,
		Example: `  uusfuzz shrink --target exec:bin/uusfuzz-libpri long-call.uus
  uusfuzz shrink fuzz/testdata/fuzz/FuzzSequence/5c1f0e8d2a7b9c34
  uusfuzz shrink --fuzz FuzzMessage crasher`,
		Args: needs("a scenario or a fuzzer's failure file"),
		RunE: k.run,
	}
	k.flags.register(cmd)
	cmd.Flags().StringVar(&k.out, "out", "uusfuzz-findings", "the `folder` for the minimal scenarios")
	cmd.Flags().StringVar(&k.fuzzTarget, "fuzz", "", "the fuzz `target` that the inputs are for (default: the one in each file's path)")
	return cmd
}

func (k *shrink) run(cmd *cobra.Command, paths []string) error {
	if k.out == "" {
		return errors.New("--out must name a folder")
	}
	inputs, errs := make([]*failingInput, len(paths)), make([]error, len(paths))
	for i, path := range paths {
		inputs[i], errs[i] = readFailingInput(path, k.fuzzTarget)
	}
	if err := errors.Join(errs...); err != nil {
		return err
	}
	ctx, cancel := interruptible(cmd.Context())
	defer cancel()
	t, stop, err := k.flags.open(ctx)
	if err != nil {
		return err
	}
	defer stop()
	k.target = t
	var verdict error
	for i, input := range inputs {
		heading := fmt.Sprintf("%s: no finding, so there is nothing to shrink.\n", report.Printable(paths[i]))
		text, err := k.shrink(ctx, input)
		if text != "" {
			heading, verdict = report.Printable(paths[i])+":\n\n", errFindings
		}
		if text != "" || err == nil {
			err = errors.Join(err, write(cmd, console.Styled(cmd.OutOrStdout(), heading+text)))
		}
		if ctx.Err() != nil {
			return errors.New("interrupted")
		} else if err != nil {
			return fmt.Errorf("%s: %w", paths[i], err)
		}
	}
	return verdict
}

// shrink saves the findings of the first reading of the input that has any, and
// returns their text.
func (k *shrink) shrink(ctx context.Context, input *failingInput) (string, error) {
	replay := func(path string) string { return k.flags.replayLine(k.program, path) }
	for _, reading := range input.readings {
		if reading == "" || reading == corpus.Text {
			if _, fault := selfcheck.Text(input.contents); fault != nil {
				return selfcheck.ShrinkText(k.out, input.contents, replay)
			}
		}
		findings, err := k.findings(ctx, input, reading)
		if len(findings) > 0 || err != nil {
			text, saveErr := repro.Explain(k.out, findings, replay)
			return text, errors.Join(err, saveErr)
		}
	}
	return "", nil
}

func (k *shrink) findings(ctx context.Context, input *failingInput, reading corpus.Target) ([]*finding.Finding, error) {
	s := input.scenario
	if reading != "" {
		s, _ = fuzz.Scenario(reading, input.contents, func(role codec.Side) target.Target {
			return cmp.Or(k.flags.builtinFor(k.target, role), k.target)
		})
	}
	if s == nil {
		return nil, nil
	}
	if own := k.flags.builtinFor(k.target, s.Role); own != nil {
		return selfcheck.Shrink(ctx, own, s)
	}
	return props.Shrink(ctx, k.target, s)
}
