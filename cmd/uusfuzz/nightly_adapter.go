package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/uusfuzz/uusfuzz/ci/nightly"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/profile"
)

// An adapterNight gives a night its jobs: one run of check for each profile.
type adapterNight struct {
	night *nightly.Options
	// given holds the flags that are handed on, and args has them as they were written.
	given   *check
	command *cobra.Command
	args    []string
}

// notForNights are the flags of check that a night neither has of its own nor hands on.
var notForNights = []string{"runs", "json", "html", "junit", "accept", "transfer", "redirect"}

// addAdapterFlags gives cmd the flags of check that it lacks.
func addAdapterFlags(cmd *cobra.Command, program string, night *nightly.Options) *adapterNight {
	a := &adapterNight{night: night, given: &check{program: program}}
	a.command = a.given.command()
	a.command.Flags().VisitAll(func(flag *pflag.Flag) {
		isOwn, isForPaths := cmd.Flags().Lookup(flag.Name) != nil, a.given.target.path.own.Lookup(flag.Name) != nil
		if !isOwn && !isForPaths && !slices.Contains(notForNights, flag.Name) {
			flag.Value = handedOn{flag.Value, flag.Name, &a.args}
			cmd.Flags().AddFlag(flag)
		}
	})
	cmd.Flags().Lookup("target").DefValue = ""
	cmd.Flags().Lookup("profile").DefValue = "each that the target declares"
	return a
}

// handedOn is the value of a flag that notes each use of it.
type handedOn struct {
	pflag.Value
	name string
	args *[]string
}

func (h handedOn) Set(value string) error {
	*h.args = append(*h.args, "--"+h.name+"="+value)
	return h.Value.Set(value)
}

func (a *adapterNight) searches(ctx context.Context) (searches []nightly.Search, _ error) {
	if err := a.command.PreRunE(a.command, nil); err != nil {
		return nil, err
	}
	t, stop, err := a.given.target.open(ctx)
	if err != nil {
		return nil, err
	}
	defer stop()
	profiles := corpus.Profiles(t.Describe())
	if flag := a.command.Flags().Lookup("profile"); flag.Changed {
		p, _ := profile.Lookup(profile.Name(flag.Value.String())) // The flag has looked it up.
		profiles = []*profile.Profile{p}
	}
	for _, p := range profiles {
		searches = append(searches, nightly.Search{Name: string(p.Name), Run: func(ctx context.Context, share nightly.Share) (nightly.Result, error) {
			return a.search(ctx, p, share)
		}})
	}
	return searches, nil
}

func (a *adapterNight) search(ctx context.Context, p *profile.Profile, share nightly.Share) (result nightly.Result, _ error) {
	o := a.night
	args := slices.Concat(a.args, []string{
		"--profile=" + string(p.Name), "--time=" + share.Time.String(), fmt.Sprint("--seed=", o.Seed), "--corpus=" + o.Corpus, "--out=" + share.Repros,
	})
	if o.Known != "" {
		args = append(args, "--known="+o.Known)
	}
	if o.Parallel > 0 {
		args = append(args, fmt.Sprint("--jobs=", o.Parallel))
	}
	c := &check{program: a.given.program, ownsCorpus: true, concluded: func(run *report.Run) { result = resultOf(run) }}
	cmd := c.command()
	cmd.SilenceErrors, cmd.SilenceUsage = true, true
	cmd.SetArgs(args)
	cmd.SetOut(share.Log)
	cmd.SetErr(share.Log)
	err := cmd.ExecuteContext(ctx)
	if errors.Is(err, errFindings) {
		err = nil
	}
	return result, err
}

func resultOf(run *report.Run) nightly.Result {
	result := nightly.Result{Failed: run.Fails(), Cases: int64(run.Sequences), Dropped: run.Stored.Dropped}
	result.Kept = len(run.Options.Corpus) + run.Stored.Added - run.Stored.Dropped
	if remarks := run.Page().Remarks; len(remarks) > 0 {
		result.Notes = []string{strings.Join(remarks, "\n")}
	}
	for i, saved := range run.Saved {
		r := nightly.Repro{Path: saved.File, Command: saved.Replay, Cause: run.Findings[i].Cause()}
		if run.Findings[i].Flaky {
			r.Command = ""
		}
		if r.Path != "" {
			result.Repros = append(result.Repros, r)
		}
	}
	return result
}
