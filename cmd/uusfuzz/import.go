package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/corpus/importer"
	"github.com/uusfuzz/uusfuzz/internal/report"
)

type importRun struct {
	program, out string
	traces       traceFlags
	options      importer.Options
}

func importCommand(program string) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import --out DIR TRACE|FOLDER...",
		Short: "Turn captures and debug logs into seeds and scenarios",
		Long: `Import reads traces as audit does; "-" is standard input. Each message becomes a seed for
the fuzzers of the codec, and each call a scenario. DIR then serves check --corpus,
go test -fuzz and go-fuzz. Nothing in it is overwritten, and nothing is added twice.

Numbers, names, user data and whatever may hide them are replaced with stand-ins of
the same length and kind, unless --keep-originals is given.`,
		Example: `  uusfuzz import --out seeds call.pcap pri-debug.log
  uusfuzz check --corpus seeds`,
		Args: needs("a trace"),
	}
	r := &importRun{program: program}
	flags := cmd.Flags()
	flags.StringVar(&r.out, "out", "", "the `folder` of the corpus; it need not exist")
	flags.BoolVar(&r.options.KeepOriginals, "keep-originals", false, "keep the real numbers, names and user data")
	flags.Var(wordFlag[codec.Side]{&r.options.Role, []string{codec.Network: codec.Network.String(), codec.User: codec.User.String()}},
		"role", "what the scenarios are to test: a network, or a user's terminal")
	r.traces.register(cmd)
	cmd.RunE = r.run
	return cmd
}

func (r *importRun) run(cmd *cobra.Command, args []string) error {
	if strings.TrimSpace(r.out) == "" {
		return errors.New("import needs --out DIR, the folder of the corpus")
	}
	if err := report.CanSave(r.out); err != nil {
		return err
	}
	ctx, stop := interruptible(cmd.Context())
	defer stop()
	r.options.Audit = r.traces.Options
	result, err := importer.Run(ctx, corpus.Dir(r.out), traceInputs(ctx, cmd, args), r.options)
	warn(cmd, result.Report)
	if ctx.Err() != nil {
		err = errors.New("interrupted; every file that was written is whole, and the same command adds the rest")
	}
	if result.Imported+result.Played == 0 && err != nil {
		return err
	}
	text := result.Text()
	if r.options.KeepOriginals {
		text += "The corpus holds real numbers, names and user data.\n"
	}
	if result.Played > 0 {
		text += "To replay and mutate the calls: " + report.Printable(r.checkLine()) + "\n"
	}
	return errors.Join(err, write(cmd, text))
}

func (r *importRun) checkLine() string {
	if r.options.Role == codec.User {
		return shellLine(r.program, "check", "--target", builtinUser, "--corpus", operand(r.out))
	}
	return shellLine(r.program, "check", "--corpus", operand(r.out))
}
