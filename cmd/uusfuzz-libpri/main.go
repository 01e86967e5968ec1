//go:build libpri && cgo

// Command uusfuzz-libpri offers libpri on the target protocol: two network-side
// E1 interfaces, joined as a PBX would join them, or with -role user one
// user-side interface.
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
	"errors"
	"flag"
	"fmt"
	"os"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/target"
)

func main() {
	debug := flag.Bool("debug", false, "write libpri's errors and Q.931 trace to standard error")
	var t target.Target = &adapter{}
	flag.Func("role", "the side to play: network (the default) or user", func(role string) error {
		switch role {
		case codec.Network.String():
			t = &adapter{}
		case codec.User.String():
			t = &terminal{}
		default:
			return errors.New("expected network or user")
		}
		return nil
	})
	flag.Parse()
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "uusfuzz-libpri: unexpected argument %q\n", flag.Arg(0))
		flag.Usage()
		os.Exit(2)
	}
	if *debug {
		debugLog = os.Stderr
	}
	if err := target.Serve(t, os.Stdin, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "uusfuzz-libpri:", err)
		os.Exit(2)
	}
}
