//go:build libpri && cgo

// Command uusfuzz-libpri offers libpri on the target protocol: two network-side
// E1 interfaces, joined as a PBX would join them.
//
// It links libpri, which is under the GPL, so it is built only on request:
//
//	go build -tags libpri -o bin/uusfuzz-libpri ./cmd/uusfuzz-libpri
//	uusfuzz check --target exec:bin/uusfuzz-libpri
//
// The build needs a C compiler, a linker with --wrap, libpri.h and the static
// library libpri.a (on Debian, the package libpri-dev).
package main

import (
	"flag"
	"fmt"
	"os"

	"github.com/uusfuzz/uusfuzz/target"
)

func main() {
	debug := flag.Bool("debug", false, "write libpri's errors and Q.931 trace to standard error")
	flag.Parse()
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "uusfuzz-libpri: unexpected argument %q\n", flag.Arg(0))
		flag.Usage()
		os.Exit(2)
	}
	if *debug {
		debugLog = os.Stderr
	}
	if err := target.Serve(&adapter{}, os.Stdin, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "uusfuzz-libpri:", err)
		os.Exit(2)
	}
}
