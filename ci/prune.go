package main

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
	"time"

	"github.com/uusfuzz/uusfuzz/internal/seeds"
)

// idleEntry matches the line, under GODEBUG=fuzzdebug=1, for an entry of the corpus
// that reached nothing beyond those before it.
var idleEntry = regexp.MustCompile(`processed an initial input, id: .*entry-(\d+), new bits: 0,`)

// prune drops the entries of j's corpus that add no coverage, and returns how many.
// Go's fuzzer measures that as it starts, so it is started on them, shortest first.
// An entry that it says nothing about is kept.
func (n *night) prune(ctx context.Context, j job) (int, error) {
	const limit = 10 * time.Minute
	corpus, cache := seeds.Dir(n.corpus), filepath.Join(n.scratch, "prune", j.slug())
	files, err := bySize(corpus.Native(j.target()))
	if err != nil || len(files) == 0 {
		return 0, err
	}
	for i, name := range files {
		if err := copyFile(filepath.Join(corpus.Native(j.target()), name), filepath.Join(cache, j.function, fmt.Sprintf("entry-%09d", i))); err != nil {
			return 0, err
		}
	}
	// The fuzzer counts the target's own seeds too, and a first look tells how many.
	run := func(executions int) (execution, error) {
		return n.fuzzer(ctx, j, limit, cache, []string{"GODEBUG=fuzzdebug=1"}, "-test.parallel=1", fmt.Sprintf("-test.fuzztime=%dx", executions))
	}
	measured, err := run(1)
	if total := baseline.FindStringSubmatch(measured.output); err == nil && total != nil {
		executions, _ := strconv.Atoi(total[1])
		measured, err = run(executions)
	}
	if err != nil {
		return 0, err
	} else if measured.failed {
		return 0, fmt.Errorf("the corpus fails when it is run again:\n%s", lastLines(measured.output))
	}
	var idle []string
	for _, match := range idleEntry.FindAllStringSubmatch(measured.output, -1) {
		if i, err := strconv.Atoi(match[1]); err == nil && i < len(files) {
			idle = append(idle, files[i])
		}
	}
	return len(idle), corpus.Drop(j.target(), idle)
}

var baseline = regexp.MustCompile(`gathering baseline coverage: \d+/(\d+)`)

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
