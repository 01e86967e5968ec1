package nightly

import (
	"context"
	"errors"
	"io"
	"time"
)

// A Search is a job that is no Go test, such as the check of an adapter.
type Search struct {
	Name string
	// Run returns what it has when the context ends. Its error says why it has no verdict.
	Run func(context.Context, Share) (Result, error)
}

// A Share is what a [Search] is given.
type Share struct {
	Time time.Duration
	// Repros is the folder for its repros. It need not exist.
	Repros string
	Log    io.Writer
}

// A Result is what a job has done and found.
type Result struct {
	Failed bool
	Cases  int64
	// Kept and Dropped count the entries of its corpus.
	Kept, Dropped int
	// Repros are added to the corpus, so that each later night plays them.
	Repros []Repro
	// Notes are what else the summary should say.
	Notes []string
}

// A Repro is a scenario file that shows a fault.
type Repro struct {
	Path string
	// Command is a line for a shell, which fails until the fault is mended. It is "" if the
	// scenario does not show the fault when it is played alone.
	Command string
	// Cause is what is known of the fault beyond the scenario's comment, such as the line of a crash.
	Cause string
}

func (n *night) searchJobs(ctx context.Context) (jobs []job, _ error) {
	searches, err := n.Searches(ctx)
	if err != nil {
		return nil, err
	}
	for _, s := range searches {
		jobs = append(jobs, job{name: s.Name, kind: searching, search: s})
	}
	if len(jobs) == 0 {
		err = errors.New("there is nothing to search")
	}
	return jobs, err
}

func (n *night) search(ctx context.Context, o *outcome, share time.Duration) (err error) {
	o.Result, err = o.search.Run(ctx, Share{Time: share, Repros: fromHere(n.reproDir(o.job)), Log: &o.log})
	return err
}
