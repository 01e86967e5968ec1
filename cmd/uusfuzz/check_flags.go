package main

import (
	"errors"
	"fmt"
	"runtime"
	"strconv"
	"strings"

	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
)

// defaultJobs returns how many copies of the target run at once unless --jobs is given.
// Only a target that is started anew for each job is sure to stand more than one.
func (f *targetFlags) defaultJobs() int {
	if f.isBuiltin() || strings.HasPrefix(f.spec, execPrefix) {
		return runtime.GOMAXPROCS(0)
	}
	return 1
}

// A shardFlag is the value of --shard.
type shardFlag struct{ shard *props.Shard }

func (shardFlag) Type() string { return "I/N" }

func (f shardFlag) String() string {
	if *f.shard == (props.Shard{}) {
		return ""
	}
	return fmt.Sprintf("%d/%d", f.shard.Index, f.shard.Count)
}

func (f shardFlag) Set(value string) error {
	i, n, _ := strings.Cut(value, "/")
	index, indexErr := strconv.Atoi(strings.TrimSpace(i))
	count, countErr := strconv.ParseInt(strings.TrimSpace(n), 10, 32)
	if indexErr != nil || countErr != nil || index < 1 || index > int(count) {
		return errors.New("expected I/N with I from 1 to N, such as 2/4")
	}
	*f.shard = props.Shard{Index: index, Count: int(count)}
	return nil
}

// A setFlag is the value of --set.
type setFlag struct{ settings *profile.Settings }

func (setFlag) Type() string            { return "KEY=VALUE" }
func (f setFlag) String() string        { return strings.Join(f.settings.Words(), " ") }
func (f setFlag) Set(word string) error { return f.settings.SetWords([]string{word}) }
