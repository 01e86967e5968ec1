// Command proof walks the model with the built-in exchange, proves its claims on the
// graph, and derives the short suite. make walk runs it.
package main

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"

	"github.com/uusfuzz/uusfuzz/internal/conform/walk"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

func main() {
	write := flag.Bool("write", false, "write the short suite, and prove nothing")
	dir := flag.String("suite", "internal/conform", "the `folder` of the short suite")
	only := flag.String("only", "", "walk only the set-ups whose profile and name match this `regexp`")
	flag.Parse()
	debug.SetGCPercent(400)
	pattern, err := regexp.Compile(*only)
	if err == nil && *write {
		for _, p := range profile.All() {
			if pattern.MatchString(string(p.Name) + " ") {
				err = errors.Join(err, keep(*dir, p, true))
			}
		}
	} else if err == nil {
		fmt.Printf("%-8s %-48s %7s %8s %12s\n", "profile", "set-up", "symbols", "states", "transitions")
		for _, p := range profile.All() {
			err = errors.Join(err, proveProfile(os.Stdout, p, pattern, *dir))
		}
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// proveProfile walks the set-ups of p. If that is all of them, it also shows that every
// rule is reached, and that the short suite is fresh.
func proveProfile(out io.Writer, p *profile.Profile, only *regexp.Regexp, dir string) (failures error) {
	reached := map[model.RuleName]int{}
	var states, transitions int
	whole := true
	for _, setup := range walk.Setups(p) {
		if !only.MatchString(string(p.Name) + " " + setup.String()) {
			whole = false
			continue
		}
		proof := newProof(builtin.New, setup)
		if err := proof.run(context.Background()); err != nil {
			_, _ = fmt.Fprintln(out, err)
			failures = errors.Join(failures, fmt.Errorf("%s %s: a claim fails", p.Name, &setup))
		}
		for rule, n := range proof.Rig.Exercised() {
			reached[rule] += n
		}
		states, transitions = states+proof.States, transitions+proof.Transitions
		_, _ = fmt.Fprintf(out, "%-8s %-48s %7d %8d %12d\n", p.Name, &setup, len(proof.Symbols), proof.States, proof.Transitions)
	}
	if !whole {
		return failures
	}
	_, _ = fmt.Fprintf(out, "%-8s %-56s %8d %12d\n\n", p.Name, fmt.Sprintf("in all, for %d rules", len(model.Rules(p))), states, transitions)
	return errors.Join(failures, unreached(p, reached), keep(dir, p, false))
}

func unreached(p *profile.Profile, reached map[model.RuleName]int) (err error) {
	for _, rule := range model.Rules(p) {
		if reached[rule.Name] == 0 {
			err = errors.Join(err, fmt.Errorf("%s: no transition reaches the rule %s", p.Name, rule.Name))
		}
	}
	return err
}

// keep writes the short suite of p, or compares it with the one in dir.
func keep(dir string, p *profile.Profile, write bool) error {
	path := filepath.Join(dir, "short-"+string(p.Name)+".txt")
	text, err := derive(context.Background(), p)
	if err != nil {
		return err
	}
	if write {
		return os.WriteFile(path, text, 0o666)
	}
	old, err := os.ReadFile(path)
	if err == nil && !bytes.Equal(old, text) {
		return fmt.Errorf("%s is stale: run make short-suite", path)
	}
	return err
}
