// Command trial is the part of internal/lab/mutate that is built with the mutants in it.
//
//	trial record DIR MUTANTS SEED RUNS   writes the workloads, and which cases touch which mutant
//	trial try DIR MUTANT STAGE           prints an outcome; mutant 0 plays every case
//	trial show DIR CASE STAGE            prints a case
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"strconv"

	"github.com/uusfuzz/uusfuzz/internal/lab/mutant"
)

func main() {
	debug.SetGCPercent(400) // Little stays alive.
	mutant.Fuel = math.MaxInt64
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "trial:", err)
		os.Exit(1) // A crash of Go's has the status 2.
	}
}

func run(args []string) error {
	usage := errors.New("usage: record DIR MUTANTS SEED RUNS, try DIR MUTANT STAGE, or show DIR CASE STAGE")
	if len(args) < 4 {
		return usage
	}
	dir := args[1]
	n, err := strconv.Atoi(args[2])
	if err != nil {
		return err
	}
	if args[0] == "record" && len(args) == 5 {
		seed, seedErr := strconv.ParseUint(args[3], 10, 64)
		runs, runsErr := strconv.Atoi(args[4])
		if err := errors.Join(seedErr, runsErr); err != nil {
			return err
		}
		return record(dir, mutant.ID(n), seed, runs)
	}
	w, err := openWorkload(dir, mutant.Stage(args[3]))
	if err != nil {
		return err
	}
	switch args[0] {
	case "try":
		outcome, err := try(w, mutant.ID(n))
		if err != nil {
			return err
		}
		return json.NewEncoder(os.Stdout).Encode(outcome)
	case "show":
		c, err := w.read(n)
		if err == nil {
			_, err = fmt.Print(c.text(w.stage))
		}
		return err
	}
	return usage
}
