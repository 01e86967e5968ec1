package main

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/cmd/uusfuzz/internal/listen"
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
	"github.com/uusfuzz/uusfuzz/target/realtime"
)

const (
	// A scenario has at most 127 calls, but may leave more behind as they are cleared.
	defaultMaxCalls       = 1024
	defaultMaxConnections = 64
)

type serve struct {
	role                     roleFlag
	address                  string
	maxCalls, maxConnections int
	realTime                 bool
	latency                  time.Duration
	sip                      sipFlags
}

func serveCommand() *cobra.Command {
	s := &serve{}
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Offer the built-in exchange or terminal on the target protocol",
		Long: `Serve runs the built-in exchange or terminal on standard input and output, in the line
protocol that an adapter speaks. Use it to see what an adapter should answer.

With --listen it serves on TCP until Ctrl-C, and each connection has a target of its own.
A line of more than 64 KiB, or a call or a connection too many, ends that connection.
The protocol has no authentication or encryption.

With --sip it is a back-to-back agent on loopback with the exchange in the middle, which
stands in for equipment in check --dial.`,
		Example: `  printf 'hello 1\nreset q957\nA 080200010504038090a37e03046869\nwait 4000\n' | uusfuzz serve
  printf 'ask call 1 data=046869\n' | uusfuzz serve --role user
  uusfuzz check --target 'exec:uusfuzz serve'
  uusfuzz serve --listen 7957 --realtime --latency 50ms
  uusfuzz serve --sip --listen 5060 --answer sip:127.0.0.1:5070`,
		Args: cobra.NoArgs,
		RunE: s.run,
	}
	flags := cmd.Flags()
	flags.Var(&s.role, "role", "the side to play: network or user")
	flags.StringVar(&s.address, "listen", "", "serve on TCP at `[HOST:]PORT`, on loopback unless a host is given; port 0 takes a free one")
	flags.IntVar(&s.maxCalls, "max-calls", defaultMaxCalls, "with --listen, how many calls one connection may hold at once")
	flags.IntVar(&s.maxConnections, "max-connections", defaultMaxConnections, "with --listen, how many connections to serve at once")
	flags.BoolVar(&s.realTime, "realtime", false, "run the timers on the wall clock, as equipment does")
	flags.DurationVar(&s.latency, "latency", 0, "how long a message takes to have its effect; implies --realtime")
	s.sip.addTo(cmd)
	return cmd
}

func (s *serve) run(cmd *cobra.Command, _ []string) error {
	given := cmd.Flags().Changed
	switch {
	case s.maxCalls < 1 || s.maxConnections < 1:
		return errors.New("--max-calls and --max-connections must be at least 1")
	case s.latency < 0:
		return errors.New("--latency must not be less than 0")
	case s.sip.asked:
		return s.bridge(cmd)
	case given("answer") || given("set"):
		return errors.New("--answer and --set need --sip")
	case given("listen"):
		return s.listen(cmd)
	case given("max-calls") || given("max-connections"):
		return errors.New("--max-calls and --max-connections need --listen")
	}
	t, answers := s.onClock(builtin.For(s.role.Side)), cmd.OutOrStdout()
	if !s.realTime && s.latency == 0 {
		answers = bufio.NewWriter(answers) // No answer takes time, so those to one write can go in one.
	}
	return target.Serve(t, cmd.InOrStdin(), answers)
}

func (s *serve) onClock(t target.Target) target.Target {
	if s.realTime || s.latency > 0 {
		return realtime.Equipment(t, s.latency)
	}
	return t
}

func (s *serve) listen(cmd *cobra.Command) error {
	ctx, cancel := interruptible(cmd.Context())
	defer cancel()
	l, err := listen.At(ctx, s.address)
	if err != nil {
		return err
	}
	defer l.Close() //nolint:errcheck // Serve closes it too.
	if err := write(cmd, fmt.Sprintf("Listening on %s\n", l.Addr())); err != nil {
		return err
	}
	server := listen.Server{
		NewTarget: func() target.Target {
			return s.onClock(listen.LimitCalls(builtin.For(s.role.Side).(listen.Counted), s.maxCalls))
		},
		MaxConnections: s.maxConnections,
		Dropped:        func(client net.Addr, why error) { cmd.PrintErrf("Dropped %s: %v\n", client, why) },
	}
	return server.Serve(ctx, l)
}

// A roleFlag is the value of --role.
type roleFlag struct{ codec.Side }

func (*roleFlag) Type() string { return "side" }

func (f *roleFlag) Set(name string) error {
	for _, side := range []codec.Side{codec.Network, codec.User} {
		if name == side.String() {
			f.Side = side
			return nil
		}
	}
	return errors.New("expected network or user")
}
