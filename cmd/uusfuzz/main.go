// Command uusfuzz finds faults in how an ISDN stack handles User-to-User Signalling.
package main

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/internal/report/console"
)

// An exitStatus is one of the three that scripts rely on.
type exitStatus int

const (
	exitClean exitStatus = iota
	exitFindings
	exitError
)

// errFindings ends a command that ran well and has reported findings.
var errFindings = errors.New("findings")

func main() {
	os.Exit(int(run(context.Background(), os.Args, os.Stdin, os.Stdout, os.Stderr)))
}

func rootCommand(program string) *cobra.Command {
	root := &cobra.Command{
		Use:   "uusfuzz",
		Short: "Find where an ISDN stack mishandles User-to-User Signalling",
		Long: `uusfuzz plays random calls against an implementation of User-to-User Signalling,
judges each message by the standard, and shrinks each fault to a minimal repro.

Exit status: 0 no finding, 1 findings, 2 could not run.`,
		Example: `  uusfuzz check
  uusfuzz check --target exec:bin/uusfuzz-libpri --time 20s
  uusfuzz decode 0802000120a07e03006869`,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		checkCommand(program), suiteCommand(program), auditCommand(program), importCommand(program), shrinkCommand(program),
		replayCommand(), serveCommand(), decodeCommand(), rulesCommand(), initCommand(program), nightlyCommand(program),
	)
	finishRoot(root)
	return root
}

// run runs the command line args, which starts with the program's name.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) exitStatus {
	root := rootCommand(args[0])
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error { return checkValues(cmd, args[1:]) }
	root.SetArgs(args[1:])
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return errors.Join(err, errors.New("see "+cmd.CommandPath()+" --help"))
	})
	switch err := root.ExecuteContext(ctx); {
	case err == nil:
		return exitClean
	case errors.Is(err, errFindings):
		return exitFindings
	default:
		printLabelled(root, "uusfuzz:", strings.TrimSpace(err.Error()))
		return exitError
	}
}

var interruptible = console.Interruptible

// write writes to standard output.
func write(cmd *cobra.Command, text string) error {
	_, err := io.WriteString(cmd.OutOrStdout(), text)
	return err
}

// printLabelled writes text to standard error, to the right of a label.
func printLabelled(cmd *cobra.Command, label, text string) {
	for line := range strings.SplitSeq(text, "\n") {
		cmd.PrintErrln(label, report.Printable(line))
		label = strings.Repeat(" ", len(label))
	}
}
