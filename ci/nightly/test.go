package nightly

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/finding/known"
)

// mostPasses bounds how often one job fails in a night. A broken stack has many symptoms.
const mostPasses = 4

// runTest runs a test or a fuzzer. After uustest has found a fault, it runs again with that
// fault accepted, so that the first does not hide the next.
func (n *night) runTest(ctx context.Context, o *outcome, share time.Duration) (err error) {
	if err := n.build(ctx, o.job).err; err != nil {
		return err
	}
	end, seeds := time.Now().Add(share), rand.New(rand.NewPCG(n.Seed, 0))
	var f *failure
	for range mostPasses {
		if o.kind == fuzzing {
			f, err = n.fuzz(ctx, o, end)
		} else {
			f, err = n.runRounds(ctx, o, end, seeds)
		}
		if f == nil {
			break
		}
		o.Failed = true
		goOn, explainErr := n.explain(ctx, o, f)
		if err = errors.Join(err, explainErr); err != nil || !goOn || time.Until(end) < leastShare {
			break
		}
	}
	if o.kind == fuzzing {
		passedAtLast := f == nil && err == nil && !o.skipped && ctx.Err() == nil
		err = errors.Join(err, n.tidyCorpus(ctx, o, passedAtLast))
	}
	return err
}

// givenPaths returns the variable as this process has it, with a further path first.
func givenPaths(name, path string) []variable {
	v := variable{name: name, paths: slices.DeleteFunc(append([]string{path}, filepath.SplitList(os.Getenv(name))...), func(p string) bool { return p == "" })}
	if len(v.paths) == 0 {
		return nil
	}
	return []variable{v}
}

// knownEnv gives a test the user's known faults.
func (n *night) knownEnv() []variable { return givenPaths(known.Variable, n.Known) }

// inputsEnv gives a test of uustest the scenarios of the corpus, and the known faults. Any
// other fuzzer has the corpus as its cache, and must not get it a second time as seeds.
func (n *night) inputsEnv(j job) []variable {
	if !j.callsUUSTest {
		return nil
	}
	return slices.Concat(givenPaths(corpus.Variable, n.Corpus), n.knownEnv())
}

// searchEnv is inputsEnv, with what the job finds tonight added to its known faults.
func (n *night) searchEnv(j job) []variable {
	if !j.callsUUSTest {
		return nil
	}
	tonight := variable{name: known.Variable, paths: []string{filepath.Join(n.scratch, j.slug()+".known")}}
	for _, given := range n.knownEnv() {
		tonight.paths = append(tonight.paths, given.paths...)
	}
	return append(n.inputsEnv(j), tonight, variable{name: known.AcceptVariable, value: "Found tonight"})
}
