package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// release is set by the linker for make dist.
var release string

// finishRoot adds --version, and the completions of every command's flags.
func finishRoot(root *cobra.Command) {
	info, _ := debug.ReadBuildInfo()
	root.Version = fmt.Sprintf("%s (%s %s/%s)", version(info), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	for _, cmd := range root.Commands() {
		complete(cmd)
	}
}

// version returns the module's version, which the go command takes from a tag or a commit.
func version(info *debug.BuildInfo) string {
	switch {
	case release != "":
		return release
	case info != nil && info.Main.Version != "" && info.Main.Version != "(devel)":
		return info.Main.Version
	}
	return "devel"
}
