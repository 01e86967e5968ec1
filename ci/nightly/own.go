package nightly

// This file is for the tests of uusfuzz's own exchange, terminal and codec, whose scenarios
// the command replays and shrinks.

import (
	"context"
	"os"
	"path/filepath"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/fuzz"
	"github.com/uusfuzz/uusfuzz/internal/report"
)

func (n *night) isOwnSequenceFuzzer(j job) bool {
	return n.module.path == ownModule && slices.Contains(fuzz.Targets(), j.target())
}

// replayOwn returns the command that replays a scenario on the code of this tree, or "" in another module.
func (n *night) replayOwn(path string, flags ...string) string {
	if n.module.path != ownModule {
		return ""
	}
	return report.ShellLine("make", "-C", fromHere(n.module.root), "build") + " && " +
		report.ShellLine(slices.Concat([]string{n.ownProgram(), "replay"}, flags, []string{fromHere(path)})...)
}

func (n *night) ownProgram() string { return fromHere(filepath.Join(n.module.root, "bin", "uusfuzz")) }

// shrinkOwn shrinks a crash or a hang. In a process of its own the exchange can be started again.
func (n *night) shrinkOwn(ctx context.Context, o *outcome, f *failure) ([]Repro, error) {
	const program = "uusfuzz.exe"
	if _, err := goOutput(ctx, n.module.root, "build", "-o", filepath.Join(n.scratch, program), "./cmd/uusfuzz"); err != nil {
		return nil, err
	}
	serve := " serve"
	file, _ := os.ReadFile(f.input) // shrink reports a file that cannot be read.
	if input, _, err := corpus.ParseNative(file); err == nil && o.target() == corpus.Sequence && corpus.Decode(input).Role == codec.User {
		serve += " --role user"
	}
	shrunk, err := execute(ctx, 0, n.scratch, nil, filepath.Join(n.scratch, program),
		"shrink", "--target", "exec:./"+program+serve, "--fuzz", o.function, "--out", n.savedDir(o.job), f.input)
	if o.log.WriteString(n.asTold(o.job, shrunk.output)); err != nil {
		return nil, err
	}
	repros, err := n.takeRepros(o.job)
	for i := range repros {
		repros[i].Command = n.replayOwn(repros[i].Path, "--target", "exec:"+report.ShellLine(n.ownProgram())+serve)
	}
	return repros, err
}
