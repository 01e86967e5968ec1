package main

import (
	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/internal/builtin"
	"github.com/uusfuzz/uusfuzz/target"
)

func serveCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "serve",
		Short: "Offer the built-in exchange on the target protocol",
		Long: `Serve runs the built-in exchange on standard input and output, in the line protocol that
an adapter speaks. Use it to see what an adapter should answer.`,
		Example: `  printf 'hello 1\nreset q957\nA 080200010504038090a37e03046869\nwait 4000\n' | uusfuzz serve
  uusfuzz check --target 'exec:uusfuzz serve'`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return target.Serve(builtin.New(), cmd.InOrStdin(), cmd.OutOrStdout())
		},
	}
}
