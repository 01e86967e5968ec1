package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/internal/finding/known"
	"github.com/uusfuzz/uusfuzz/internal/report"
)

// knownFlags name a file of known faults, and the reason with which new findings are added to it.
type knownFlags struct{ knownPath, accept string }

func (k *knownFlags) registerKnown(cmd *cobra.Command) {
	cmd.Flags().StringVar(&k.knownPath, "known", "", "a `file` of known faults, which do not fail the run")
	cmd.Flags().StringVar(&k.accept, "accept", "", "add the new findings to the file of --known, with this `reason`")
}

// readKnown returns the known faults, which may be none, and tries whether they can be added to.
func (k *knownFlags) readKnown(cmd *cobra.Command) (*known.File, error) {
	if cmd.Flags().Changed("accept") && (k.knownPath == "" || strings.Trim(k.accept, ": \t\r\n") == "") {
		return nil, errors.New("--accept needs a reason, and --known with the file to add to")
	}
	if !cmd.Flags().Changed("known") {
		return &known.File{}, nil
	}
	file, err := known.Read(k.knownPath)
	switch isMissing := errors.Is(err, os.ErrNotExist); {
	case isMissing && k.accept == "":
		return nil, fmt.Errorf("%w\nto write it from this run, add --accept REASON", err)
	case isMissing:
		file = &known.File{}
	case err != nil || k.accept == "":
		return file, err
	}
	return file, report.CanWrite(k.knownPath)
}

func (k *knownFlags) tellAdded(cmd *cobra.Command, added int) {
	cmd.PrintErrf("Added %d to the known faults in %s.\n", added, report.Printable(k.knownPath))
}
