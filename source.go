// Package uusfuzz carries the files from all over the module that uusfuzz init writes.
// To test a stack, see package props/uustest.
package uusfuzz

import (
	"embed"
	"io/fs"
)

//go:embed examples/adapter.py
var source embed.FS

// Source returns those files, by their paths in the module. Which they are may change.
func Source() fs.FS { return source }
