package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync/atomic"

	"github.com/uusfuzz/uusfuzz/profile"
)

const commandDir = "cmd/uusfuzz"

// sample draws n switched mutants that change the exchange's output, killed by check
// and not by turns. One in five is of the codec, which takes long to build.
func sample(all []*mutation, seed uint64, n int) (drawn []*mutation) {
	order := rand.New(rand.NewPCG(seed, 0)).Perm(len(all))
	for i := range n {
		for at, index := range order {
			if m := all[index]; m.Switched && m.changesOutput() && shared(m.Package) == (i%5 == 4) && m.killedByCheck() == (i%2 == 0) {
				drawn, order = append(drawn, m), append(order[:at], order[at+1:]...)
				break
			}
		}
	}
	return drawn
}

// confirm compiles a sample one by one, and has the real command check each.
func (r *run) confirm(ctx context.Context, all []*mutation) (agreed bool, _ error) {
	drawn := sample(all, r.seed, r.sample)
	if len(drawn) == 0 {
		return true, nil
	}
	clean, err := newBuild(filepath.Join(r.out, "original"), nil)
	if err != nil {
		return false, err
	}
	original, err := clean.program(ctx, commandDir)
	if err != nil {
		return false, err
	}
	fmt.Println("\nCompiled one by one, under uusfuzz check:")
	var differed atomic.Bool
	err = r.each(ctx, drawn, func(ctx context.Context, m *mutation) error {
		killed, err := r.reallyCheck(ctx, original, m)
		if err != nil {
			return err
		}
		word := "agrees"
		if killed != m.killedByCheck() {
			word = "DIFFERS"
			differed.Store(true)
		}
		fmt.Printf("  %-7s killed=%-5t %s\n", word, killed, m.Name)
		return nil
	})
	return !differed.Load(), err
}

func (r *run) reallyCheck(ctx context.Context, original string, m *mutation) (killed bool, err error) {
	b, err := r.compiled(m)
	if err != nil {
		return false, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(string(b))) }()
	program, err := b.program(ctx, commandDir)
	if err != nil {
		return false, err
	}
	command := []string{program, "check"}
	if shared(m.Package) {
		command = []string{original, "check", "--target", "exec:./uusfuzz serve"}
	}
	for _, p := range profile.All() {
		_, _, status, err := limited(ctx, string(b), nil, append(command,
			"--profile", string(p.Name), "--seed", fmt.Sprint(r.seed), "--runs", fmt.Sprint(r.runs), "--jobs=1")...)
		if status != 0 || err != nil {
			return true, err
		}
	}
	return false, nil
}
