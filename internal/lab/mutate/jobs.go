package main

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
)

// each runs do on the mutants, r.jobs at a time, up to the first error.
func (r *run) each(ctx context.Context, mutants []*mutation, do func(context.Context, *mutation) error) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var jobs sync.WaitGroup
	var taken atomic.Int64
	for range r.jobs {
		jobs.Go(func() {
			for n := int(taken.Add(1)); n <= len(mutants) && ctx.Err() == nil; n = int(taken.Add(1)) {
				if n%100 == 0 {
					progress("Trying %d of %d.", n, len(mutants))
				}
				if err := do(ctx, mutants[n-1]); err != nil {
					stop(fmt.Errorf("%s: %w", mutants[n-1].Name, err))
				}
			}
		})
	}
	jobs.Wait()
	return context.Cause(ctx)
}
