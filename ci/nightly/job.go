package nightly

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/corpus"
)

// A kind says how a job is run.
type kind uint8

const (
	// A test is run in rounds, each with a seed of its own.
	rounds kind = iota
	fuzzing
	searching
)

// A job is one fuzz target, test or search.
type job struct {
	// name is unique in the night. It also names the job's folder in the corpus.
	name string
	kind kind
	// function is the test, and pkg its package's folder in the module, with slashes.
	function, pkg string
	callsUUSTest  bool
	search        Search
}

func (j job) target() corpus.Target { return corpus.Target(j.name) }

// slug is the name as that of one file.
func (j job) slug() string { return strings.ReplaceAll(j.name, "/", "-") }

func (j job) isProperty() bool { return hasPrefix(j.function, propertyPrefix) }

// weight is the job's part of the budget. Sequences have the most to explore.
func (j job) weight() int {
	switch t := j.target(); {
	case t == corpus.Sequence:
		return 12
	case t == corpus.Exchange, j.callsUUSTest && j.kind == fuzzing:
		return 4
	case t == corpus.Message, t == corpus.ROSE, t == corpus.Text, j.callsUUSTest:
		return 2
	default:
		return 1
	}
}

// Jobs returns the names of the module's jobs that [Run] would run with this [Options.Only],
// in order. A name is that of a function, after its package's folder if that is not the
// module's or the usual one: fuzz for a fuzz target, and props for a property.
func Jobs(ctx context.Context, only *regexp.Regexp) ([]string, error) {
	jobs, err := (&night{Options: Options{Only: only}}).findJobs(ctx)
	return names(jobs), err
}

func names(jobs []job) []string {
	list := make([]string, len(jobs))
	for i, j := range jobs {
		list[i] = j.name
	}
	return list
}

// findJobs returns the jobs that are selected, the light ones first. With an error, they
// are those that could be found.
func (n *night) findJobs(ctx context.Context) (jobs []job, err error) {
	if n.Searches != nil {
		jobs, err = n.searchJobs(ctx)
	} else if n.module, err = findModule(ctx); err == nil {
		jobs, err = n.module.jobs(ctx)
	}
	if len(jobs) == 0 {
		return nil, err
	}
	slices.SortFunc(jobs, func(a, b job) int { return cmp.Or(a.weight()-b.weight(), strings.Compare(a.name, b.name)) })
	all := names(jobs)
	if jobs = slices.DeleteFunc(jobs, func(j job) bool { return n.Only != nil && !n.Only.MatchString(j.name) }); len(jobs) == 0 {
		return nil, errors.Join(err, fmt.Errorf("no job matches; there are %q", all))
	}
	return jobs, err
}

// An outcome is what came of one job.
type outcome struct {
	job
	Result
	took time.Duration
	log  bytes.Buffer
	// skipped says that the test tested nothing, and stopped that the night ended before the job.
	skipped, stopped bool
	// err says why the job could not be run, or run to its end.
	err error
	// failure is the last run of the test that failed, if no repro stands for it.
	failure *failure
}

// A failure is a run of a test that failed.
type failure struct {
	output string
	// env holds the variables that make the test fail again.
	env []variable
	// input is the file that Go's fuzzer failed on, or "".
	input string
}
