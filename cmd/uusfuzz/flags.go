package main

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/mattn/go-shellwords"
	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
	"github.com/uusfuzz/uusfuzz/target/realtime"
)

const (
	builtinTarget  = "builtin"
	builtinNetwork = builtinTarget + ":network"
	builtinBasic   = builtinTarget + ":basic"
	builtinUser    = builtinTarget + ":user"
	execPrefix     = "exec:"
	tcpPrefix      = "tcp:"
	defaultTimeout = 5 * time.Second
)

// targetFlags name the thing under test.
type targetFlags struct {
	spec     string
	timeout  time.Duration
	realTime realTimeFlags
	// path has flags only in the commands that can place calls.
	path pathFlags
}

func (f *targetFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.spec, "target", builtinTarget,
		"what to test: builtin, builtin:basic for the basic rate, builtin:user for the terminal, or an adapter: 'exec:COMMAND ARG...' or tcp:HOST:PORT")
	cmd.Flags().DurationVar(&f.timeout, "timeout", defaultTimeout, "how long an adapter may take over one answer before it counts as hung, or a message over a path")
	f.realTime.register(cmd)
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if f.timeout <= 0 {
			return errors.New("--timeout must be more than 0")
		}
		// The plain name also brings in the project's own properties, which assume virtual time.
		if f.spec == builtinTarget && f.realTime.on() {
			f.spec = builtinNetwork
		}
		return f.realTime.check()
	}
}

func (f *targetFlags) isBuiltin() bool { return strings.HasPrefix(f.spec, builtinTarget) }

// open starts the target. It is stopped when ctx ends, or by the function returned.
func (f *targetFlags) open(ctx context.Context) (target.Target, func(), error) {
	t, stop, err := f.connect(ctx)
	if err == nil && f.realTime.on() {
		t = realtime.New(ctx, t, f.realTime.timing, &f.realTime.doubts)
	}
	return t, stop, err
}

// connect is open, with no regard to real time.
func (f *targetFlags) connect(ctx context.Context) (target.Target, func(), error) {
	var process *target.Process
	var err error
	switch {
	case f.spec == builtinTarget, f.spec == builtinNetwork:
		return builtin.New(), func() {}, nil
	case f.spec == builtinBasic:
		return builtin.NewBasicRate(), func() {}, nil
	case f.spec == builtinUser:
		return builtin.NewTerminal(), func() {}, nil
	case strings.HasPrefix(f.spec, tcpPrefix):
		process, err = target.Dial(ctx, f.spec[len(tcpPrefix):], f.timeout)
	case strings.HasPrefix(f.spec, execPrefix):
		var command []string
		if command, err = splitCommand(f.spec[len(execPrefix):]); err != nil {
			return nil, nil, fmt.Errorf("target %q: %w", f.spec, err)
		}
		process, err = target.Start(command, f.timeout)
	default:
		err = fmt.Errorf("unknown target %q: expected builtin, builtin:user, exec:COMMAND or tcp:HOST:PORT", f.spec)
	}
	if err != nil {
		return nil, nil, err
	}
	if f.realTime.on() {
		process.DropResetOutput()
	}
	stop := func() { _ = process.Close() } // Its only error says that it is closed already.
	cancel := context.AfterFunc(ctx, stop)
	return process, func() { cancel(); stop() }, nil
}

// splitCommand splits at spaces, with quotes as in a shell, and expands nothing.
func splitCommand(line string) ([]string, error) {
	if runtime.GOOS == "windows" {
		line = strings.ReplaceAll(line, `\`, `/`) // A backslash would be an escape.
	}
	parser := &shellwords.Parser{}
	words, err := parser.Parse(line)
	switch {
	case err != nil:
		return nil, errors.New("its quotes or brackets do not match")
	case parser.Position >= 0:
		return nil, errors.New("it is not run by a shell; for a pipe or redirection use exec:sh -c '...'")
	}
	return words, nil
}

// replayLine returns the command that replays a file on this target.
func (f *targetFlags) replayLine(program, path string) string {
	args := []string{program, "replay"}
	if f.spec != builtinTarget {
		args = append(args, "--target", f.spec)
	}
	if f.timeout != defaultTimeout {
		args = append(args, "--timeout", f.timeout.String())
	}
	return shellLine(slices.Concat(args, f.realTime.args(), f.path.args(), []string{operand(path)})...)
}

// operand returns a path in a form that is not taken for a flag.
func operand(path string) string {
	if strings.HasPrefix(path, "-") && path != "-" {
		return "./" + path
	}
	return path
}

var flagLike = regexp.MustCompile(`^--$|^--?[A-Za-z][\w-]*(=|$)`)

// checkValues refuses a flag that has taken the next flag for its value, as in --html --json.
func checkValues(cmd *cobra.Command, args []string) error {
	for i := 0; i+1 < len(args) && args[i] != "--"; i++ {
		name, isLong := strings.CutPrefix(args[i], "--")
		if flag := cmd.Flags().Lookup(name); !isLong || flag == nil || flag.NoOptDefVal != "" {
			continue
		}
		if i++; flagLike.MatchString(args[i]) {
			return fmt.Errorf("--%s needs a value, but %s looks like a flag\nif that is the value, write --%[1]s=%[2]s", name, args[i])
		}
	}
	return nil
}

var shellLine = report.ShellLine

// A profileFlag is the value of --profile.
type profileFlag struct{ *profile.Profile }

func addProfileFlag(cmd *cobra.Command) *profileFlag {
	f := &profileFlag{profile.Q957}
	cmd.Flags().Var(f, "profile", "the standard: "+strings.Join(profileNames(), ", "))
	return f
}

func profileNames() (names []string) {
	for _, p := range profile.All() {
		names = append(names, string(p.Name))
	}
	return names
}

func (f *profileFlag) String() string { return string(f.Name) }
func (*profileFlag) Type() string     { return "name" }

func (f *profileFlag) Set(name string) error {
	p, err := profile.Lookup(profile.Name(name))
	if err == nil {
		f.Profile = p
	}
	return err
}

// A settingFlag is the value of a flag that changes one setting.
type settingFlag struct {
	settings *profile.Settings
	key      profile.Key
}

func (f settingFlag) String() string         { return f.settings.Get(f.key) }
func (settingFlag) Type() string             { return "int" }
func (f settingFlag) Set(value string) error { return f.settings.Set(f.key, value) }

func addFailOnFlag(cmd *cobra.Command, least *props.Severity) {
	cmd.Flags().Var(severityFlag{least}, "fail-on", "the least severity that gives exit status 1: minor, major or critical")
}

// A severityFlag is the value of --fail-on.
type severityFlag struct{ *props.Severity }

func (severityFlag) Type() string            { return "severity" }
func (f severityFlag) Set(name string) error { return f.UnmarshalText([]byte(name)) }
