package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/target"
)

// readCorpus holds back the error for a first corpus that is missing or empty: a guided
// search will fill it, and only the target can say whether the search is one.
func (c *check) readCorpus() error {
	for i, dir := range c.corpora {
		scenarios, err := readCorpora([]string{dir})
		_, statErr := os.Stat(dir)
		_, isEmpty := errors.AsType[emptyCorpusError](err)
		if i == 0 && dir != "" && (isEmpty && isFolder(dir) || errors.Is(statErr, fs.ErrNotExist)) {
			c.noCorpus = err
		} else if err != nil {
			return err
		}
		c.options.Corpus = append(c.options.Corpus, scenarios...)
	}
	return nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// An emptyCorpusError is the path of a corpus that holds no scenario.
type emptyCorpusError string

func (e emptyCorpusError) Error() string {
	return fmt.Sprintf("the corpus %s holds no scenario (*.uus)", string(e))
}

// checkCorpus returns the error that readCorpus held back, unless a search of t can fill the corpus.
func (c *check) checkCorpus(t target.Target) error {
	if c.noCorpus != nil && (c.ownsCorpus || c.options.Guides(t)) {
		return report.CanSave(c.corpora[0])
	}
	return c.noCorpus
}

// storeCorpus adds what a guided search kept to the first corpus, and trims it. One that
// cannot be written, as seeds in a checkout may be, does not change the verdict.
func (c *check) storeCorpus(run *report.Run) {
	if run.Guidance == nil || len(c.corpora) == 0 {
		return
	}
	guided, stored := corpus.Dir(c.corpora[0]).Guided(run.Target.Name), &run.Stored
	stored.Folder = guided.Path
	if stored.Added, stored.Err = guided.Add(run.Guidance.Kept); stored.Err == nil {
		stored.Dropped, stored.Err = guided.Drop(run.Guidance.Redundant)
	}
}
