package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

func rulesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rules",
		Short: "List the rules that a target is judged by",
		Long: `Rules prints one line for each rule: its name, its clause and what it demands. Those for
a network come first. The names of those for a terminal start with "user-".
The list for q957 also has the one rule that only SIP has.`,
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
		sides := []codec.Side{codec.Network, codec.User}
		if cmd.Flags().Changed("role") {
			sides = []codec.Side{role.Side}
		}
		list := ""
		for _, side := range sides {
			rules := model.RulesFor(standard.Profile, side)
			if side == codec.Network && standard.Profile == profile.Q957 {
				rules = append(rules, hop.ReferralRule)
			}
			for _, r := range rules {
				list += fmt.Sprintf("%-28s %-20s %s\n", r.Name, r.Clause, r.Statement)
			}
		}
		return write(cmd, list)
	}
	return cmd
}
