// Package uusfuzz carries the files from all over the module that uusfuzz init writes.
// To test a stack, see package props/uustest.
package uusfuzz

import (
	"embed"
	"io/fs"
)

// The Go kit holds the library, as no proxy has it. These are the folders that it may need,
// and a test of package ci/kit fails if one is missing.
//
//go:embed examples/adapter.py LICENSE go.mod go.sum
//go:embed codec/*.go exchange/*.go profile/*.go scenario/*.go terminal/*.go corpus/*.go
//go:embed model/*.go model/internal props/*.go props/internal props/uustest
//go:embed target internal/*/*.go internal/*/*/*.go internal/conform/*.txt
var source embed.FS

// Source returns those files, by their paths in the module. Which they are may change.
func Source() fs.FS { return source }
