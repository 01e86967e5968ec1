package main

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/ci/kit"
	"github.com/uusfuzz/uusfuzz/internal/report"
)

func initCommand(program string) *cobra.Command {
	return &cobra.Command{
		Use:   "init go|python|c|github DIR",
		Short: "Write a working start for testing your own stack",
		Long: `Init writes a starter kit into DIR, and prints the next command. If one of the kit's files
is there already, it writes nothing.

The kits go, python and c hold a toy network that passes, for you to replace with your
stack. The kit github is a nightly workflow for the repository in DIR.`,
		Example: `  uusfuzz init c my-stack
  uusfuzz init github .`,
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
			if len(args) > 0 {
				return nil, cobra.ShellCompDirectiveFilterDirs
			}
			for _, name := range kit.Names() {
				names = append(names, string(name))
			}
			return names, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) != 2 || args[1] == "" {
				return errors.New("init needs a kit and a folder, as in: init go my-stack\nsee uusfuzz init --help")
			}
			name, dir := kit.Name(args[0]), args[1]
			advice, err := kit.Write(name, dir, fromAnywhere(program))
			if err != nil {
				return err
			}
			if filepath.Clean(dir) != "." {
				advice.Next = shellLine("cd", operand(dir)) + " && " + advice.Next
			}
			return write(cmd, fmt.Sprintf("Wrote the %s kit in %s.\n%s\n\nNext:\n  %s\n", name, report.Printable(dir), advice.Note, report.Printable(advice.Next)))
		},
	}
}

// fromAnywhere returns a name for the program that holds in another folder too.
func fromAnywhere(program string) string {
	if path, err := filepath.Abs(program); err == nil && filepath.Base(program) != program {
		return path
	}
	return program
}
