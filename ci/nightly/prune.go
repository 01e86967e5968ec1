package nightly

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/uusfuzz/uusfuzz/corpus"
)

var (
	baseline = regexp.MustCompile(`gathering baseline coverage: \d+/(\d+)`)
	// newBits is printed, under GODEBUG=fuzzdebug=1, for each entry in turn: how much it
	// reached beyond those before it.
	newBits = regexp.MustCompile(`processed an initial input, .*new bits: (\d+)`)
)

// prune drops the entries of the job's corpus that add no coverage.
// Go's fuzzer measures that as it starts, so it is started on them, shortest first,
// and stopped before it fuzzes. If it does not account for every entry, all are kept.
func (n *night) prune(ctx context.Context, o *outcome) error {
	j := o.job
	dir, cache := corpus.Dir(n.Corpus), filepath.Join(n.scratch, "prune", j.slug())
	files, err := bySize(dir.Native(j.target()))
	if err != nil || len(files) == 0 {
		return err
	}
	run := func(executions int) (fuzzRun, int, error) {
		e, err := n.fuzzer(ctx, j, corpusLimit, cache, []variable{{name: "GODEBUG", value: "fuzzdebug=1"}}, "-test.parallel=1", fmt.Sprintf("-test.fuzztime=%dx", executions))
		return e, int(lastNumber(baseline, e.output)), err
	}
	_, own, err := run(1) // The target's own seeds come first.
	if err = cmp.Or(err, stage(dir.Native(j.target()), files, filepath.Join(cache, j.function))); err != nil {
		return err
	}
	measured, entries, err := run(own + len(files))
	bits := newBits.FindAllStringSubmatch(measured.output, -1)
	switch {
	case err != nil || ctx.Err() != nil:
		return err
	case measured.failed:
		return fmt.Errorf("the corpus fails when it is run again:\n%s", excerpt(measured.output))
	case entries != own+len(files) || len(bits) != entries:
		o.Notes = append(o.Notes, fmt.Sprintf("The corpus was not pruned: the fuzzer took %d and measured %d of %d entries. Is one malformed?",
			entries, len(bits), own+len(files)))
		return nil
	}
	var idle []string
	for i, name := range files {
		if bits[own+i][1] == "0" {
			idle = append(idle, name)
		}
	}
	o.Dropped = len(idle)
	return dir.Drop(j.target(), idle)
}

// stage copies the files into the folder to, under names that keep their order. Each
// ends in a blank line of its own, or the fuzzer would leave out one that it has already.
func stage(from string, files []string, to string) error {
	blank := strings.NewReplacer("0", " ", "1", "\t")
	err := errors.Join(os.RemoveAll(to), os.MkdirAll(to, 0o777))
	for i := 0; i < len(files) && err == nil; i++ {
		var contents []byte
		if contents, err = os.ReadFile(filepath.Join(from, files[i])); err == nil {
			contents = append(contents, "\n"+blank.Replace(strconv.FormatInt(int64(i), 2))...)
			err = os.WriteFile(filepath.Join(to, fmt.Sprintf("%09d", i)), contents, 0o666)
		}
	}
	return err
}

// bySize returns the names of the files in dir, the shortest first.
func bySize(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var files []string
	sizes := map[string]int64{}
	for _, entry := range slices.DeleteFunc(entries, fs.DirEntry.IsDir) {
		info, err := entry.Info()
		if err != nil {
			return nil, err
		}
		files, sizes[entry.Name()] = append(files, entry.Name()), info.Size()
	}
	slices.SortStableFunc(files, func(a, b string) int { return cmp.Compare(sizes[a], sizes[b]) })
	return files, nil
}
