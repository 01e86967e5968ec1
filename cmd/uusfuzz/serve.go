package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/builtin"
	"github.com/uusfuzz/uusfuzz/target"
)

func serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Offer the built-in exchange or terminal on the target protocol",
		Long: `Serve runs the built-in exchange or terminal on standard input and output, in the line
protocol that an adapter speaks. Use it to see what an adapter should answer.`,
		Example: `  printf 'hello 1\nreset q957\nA 080200010504038090a37e03046869\nwait 4000\n' | uusfuzz serve
  printf 'ask call 1 data=046869\n' | uusfuzz serve --role user
  uusfuzz check --target 'exec:uusfuzz serve'`,
		Args: cobra.NoArgs,
	}
	var role roleFlag
	cmd.Flags().Var(&role, "role", "the side to play: network or user")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		t := builtin.New()
		if role.Side == codec.User {
			t = builtin.NewTerminal()
		}
		return target.Serve(t, cmd.InOrStdin(), cmd.OutOrStdout())
	}
	return cmd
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
