package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// complete tells the shell what the flags and arguments of cmd take. The rest take files.
func complete(cmd *cobra.Command) {
	var keys []string
	for _, key := range profile.Keys() {
		keys = append(keys, string(key)+"=")
	}
	folders := cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
	completions := map[string]cobra.CompletionFunc{
		"profile": oneOfWords(profileNames()...),
		"role":    oneOfWords(codec.Network.String(), codec.User.String()),
		"target":  oneOfWords(builtinTarget, builtinBasic, builtinUser, execPrefix, tcpPrefix),
		"set":     oneOfWords(keys...),
		"out":     folders,
		"corpus":  folders,
	}
	for _, name := range strings.Fields(`number data since until seed runs time jobs shard accept burst replenishment timeout settle tolerance
		listen latency max-calls max-connections only`) {
		completions[name] = cobra.NoFileCompletions
	}
	for name, completion := range completions {
		// It fails if cmd has no such flag, or has a completion of its own.
		_ = cmd.RegisterFlagCompletionFunc(name, completion)
	}
	switch cmd.Name() {
	case "replay":
		cmd.ValidArgsFunction = cobra.FixedCompletions([]string{"uus"}, cobra.ShellCompDirectiveFilterFileExt)
	case "check", "nightly", "serve", "rules", "decode":
		cmd.ValidArgsFunction = cobra.NoFileCompletions
	}
}

// oneOfWords completes to one of the words. One that ends in ":" or "=" is only a start.
func oneOfWords(words ...string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) (matches []string, directive cobra.ShellCompDirective) {
		for _, word := range words {
			if !strings.HasPrefix(word, typed) {
				continue
			}
			if matches = append(matches, word); strings.TrimRight(word, ":=") != word {
				directive = cobra.ShellCompDirectiveNoSpace
			}
		}
		return matches, directive | cobra.ShellCompDirectiveNoFileComp
	}
}
