package main

import (
	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/report"
)

func rulesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rules",
		Short: "List the rules that a target is judged by",
		Long: `Rules prints one line for each rule: its name, its clause and what it demands. Those for
a network come first. The names of those for a terminal start with "user-".`,
		Example: `  uusfuzz rules
  uusfuzz rules --role user --profile gsm
  uusfuzz rules | grep 1.5.2.3.5`,
		Args: cobra.NoArgs,
	}
	standard := addProfileFlag(cmd)
	var role roleFlag
	cmd.Flags().Var(&role, "role", "list only the rules for one side: network or user")
	cmd.Flags().Lookup("role").DefValue = ""
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		list := report.RulesFor(standard.Profile, role.Side)
		if !cmd.Flags().Changed("role") {
			list += report.RulesFor(standard.Profile, codec.User)
		}
		return write(cmd, list)
	}
	return cmd
}
