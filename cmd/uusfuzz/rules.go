package main

import (
	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/internal/report"
)

func rulesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rules",
		Short: "List the rules that a target is judged by",
		Long:  "Rules prints one line for each rule: its name, its clause and what it demands.",
		Example: `  uusfuzz rules
  uusfuzz rules | grep 1.5.2.3.5`,
		Args: cobra.NoArgs,
	}
	standard := addProfileFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return write(cmd, report.Rules(standard.Profile)) }
	return cmd
}
