package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/internal/audit"
	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/internal/report/console"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

type auditFlags struct {
	traceFlags
	knownFlags
	pages           pageFlags
	json, list, all bool
	failOn          finding.Severity
}

func auditCommand(program string) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "audit TRACE|FOLDER...",
		Short: "Judge the calls in captures and debug logs",
		Long: `Audit reads captures, debug logs and plain hex of ISDN, GSM, SIP and ISUP. It follows each call's
user data from box to box, and says which box lost it, and which side broke which rule at which
frame. It works out the format, the profile and which side is the network, and says what it assumed.

Plain hex has one message a line, after a time, an interface and a sender if they are known:
  1.250 A user: 08 02 00 01 05 04 03 80 90 a3 7e 03 04 68 69

Traces may be compressed, in archives, or rotated into pieces. A TRACE of - is standard input.
Exit status: 0 no finding, 1 findings, 2 could not read a trace, or no call matches a filter.`,
		Example: `  uusfuzz audit call.pcap
  uusfuzz audit --list asterisk.log
  uusfuzz audit --number 555-0103 --since 09:40 --until 09:45 gateway.log
  uusfuzz audit --html report.html caller.pcap called.pcap`,
		Args: needs("a trace, or - for standard input"),
	}
	var f auditFlags
	f.register(cmd)
	f.registerJudging(cmd)
	f.pages.register(cmd)
	addFailOnFlag(cmd, &f.failOn)
	cmd.Flags().BoolVar(&f.json, "json", false, "print one JSON object in place of the text")
	flags := cmd.Flags()
	flags.BoolVar(&f.list, "list", false, "list the calls in order, with their user data as hex and as text")
	flags.BoolVar(&f.all, "all", false, "name the call of every finding, and not only the first of each kind")
	flags.Var(&f.Only.Number, "number", "only calls with these digits in the calling or called number of a leg")
	flags.Var(&f.Only.Data, "data", "only calls with this in their user data, as text, hex or a UCID")
	flags.Var(&f.Only.Since, "since", `only calls that began from this time on, such as 09:41 or "2026-03-17 09:41:30"`)
	flags.Var(&f.Only.Until, "until", "only calls that began up to this time")
	f.registerKnown(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return f.run(cmd, program, args) }
	return cmd
}

func (f *auditFlags) check(cmd *cobra.Command, args []string) error {
	if f.Tolerance < 0 || f.Tolerance > time.Hour {
		return errors.New("--tolerance must be from 0 to 1h")
	}
	if f.Profile != nil {
		if err := f.Settings.Check(f.Profile); err != nil {
			return err
		}
	}
	file, err := f.readKnown(cmd)
	if err != nil {
		return err
	}
	f.Known = file.Entries()
	return f.pages.settle(append(slices.Clip(args), f.knownPath)...)
}

// acceptFindings adds the findings to the file of known faults, if that was asked for.
func (f *auditFlags) acceptFindings(cmd *cobra.Command, r *audit.Report) error {
	if f.accept == "" {
		return nil
	}
	entries := r.Accepting(f.accept)
	file, err := f.readKnown(cmd) // It may have been edited during a long audit.
	if err == nil {
		err = report.WriteFile(f.knownPath, file.WithEntries(entries))
	}
	if err == nil {
		f.tellAdded(cmd, len(entries))
	}
	return err
}

// paceCollector keeps garbage from doubling what an audit of many long calls holds. With few calls
// the collector would then hardly pause, so it is shown a ballast, which is never touched and takes no memory.
func paceCollector() (restore func()) {
	const garbagePercent, ballastSize = 40, 64 << 20
	ballast, before := make([]byte, ballastSize), debug.SetGCPercent(garbagePercent)
	return func() {
		debug.SetGCPercent(before)
		runtime.KeepAlive(ballast)
	}
}

func (f *auditFlags) run(cmd *cobra.Command, program string, args []string) error {
	if err := f.check(cmd, args); err != nil {
		return err
	}
	if os.Getenv("GOGC") == "" {
		defer paceCollector()()
	}
	ctx, stop := interruptible(cmd.Context())
	defer stop()
	out := &auditOutput{Writer: bufio.NewWriter(cmd.OutOrStdout()), json: f.json}
	options := f.Options
	if options.Survey = f.pages.hasHTML(); f.list {
		options.List = out.add
	}
	start := time.Now()
	r, err := audit.Run(ctx, traceInputs(ctx, cmd, args), options)
	if ctx.Err() != nil {
		err = errors.New("interrupted")
	}
	if err == nil && r.MatchesNothing() {
		err = errors.New("no call matches " + r.Selection.Flags)
	}
	warn(cmd, r)
	text := r.Text
	if f.all {
		text = r.FullText
	}
	switch {
	case f.json && (!r.IsEmpty() || errors.Is(err, trace.ErrNoCallControl)):
		out.writeJSON(r, f.list, err == nil)
	case !r.IsEmpty():
		out.writeListing("")
		_, _ = out.WriteString(console.Styled(cmd.OutOrStdout(), text())) // Flush reports an error.
	}
	pagesErr := f.pages.write(func() *report.Page {
		operands := make([]string, len(args))
		for i, path := range args {
			operands[i] = operand(path)
		}
		page := r.Page(shellLine(slices.Concat([]string{program, "audit"}, f.args(cmd), operands)...))
		if page.Took, page.FailOn = time.Since(start), f.failOn; err != nil {
			page.Unfinished = err.Error()
		}
		return page
	})
	if err = errors.Join(err, out.Flush(), pagesErr); err == nil {
		err = f.acceptFindings(cmd, r)
	}
	if err == nil && r.Fails(f.failOn) {
		return errFindings
	}
	return err
}

// args returns the flags that bear on the findings, as they are typed.
func (f *auditFlags) args(cmd *cobra.Command) []string {
	args := slices.Clone(f.typed)
	for _, name := range []string{"network", "pair", "tolerance", "no-tshark", "number", "data", "since", "until", "known"} {
		if flag := cmd.Flags().Lookup(name); flag.Changed {
			args = append(args, "--"+name+"="+flag.Value.String())
		}
	}
	return args
}

// An auditOutput is standard output. It holds the listing as it will be printed, since calls
// end in another order than they begin.
type auditOutput struct {
	*bufio.Writer
	json   bool
	listed []listedCall
}

type listedCall struct {
	serial int
	text   string
}

func (o *auditOutput) add(listing *audit.Listing) error {
	call := listedCall{serial: listing.Call}
	if o.json {
		call.text = string(marshal(listing))
	} else {
		call.text = listing.Text()
	}
	o.listed = append(o.listed, call)
	return nil
}

// writeListing, like writeJSON, leaves it to Flush to report an error.
func (o *auditOutput) writeListing(separator string) {
	slices.SortStableFunc(o.listed, func(x, y listedCall) int { return x.serial - y.serial })
	for i, call := range o.listed {
		if i > 0 {
			_, _ = o.WriteString(separator)
		}
		_, _ = o.WriteString(call.text)
	}
}

func (o *auditOutput) writeJSON(r *audit.Report, list, complete bool) {
	if _ = o.WriteByte('{'); list {
		_, _ = o.WriteString(`"listing":[`)
		o.writeListing(",")
		_, _ = o.WriteString("],")
	}
	_, _ = o.Write(append(marshal(r.JSON(complete))[1:], '\n'))
}

func marshal[T audit.JSON | *audit.Listing](value T) []byte {
	text, _ := json.Marshal(value) // These types hold only strings, numbers and lists.
	return text
}
