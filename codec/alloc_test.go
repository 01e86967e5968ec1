package codec_test

import (
	"errors"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
)

// hotPaths returns the work done for every message, each piece reusing its storage.
func hotPaths() map[string]func() error {
	setup := unhex(vectors[0].octets)
	var m, decoded codec.Message
	var f codec.Facility
	decodeErr := decoded.Decode(setup)
	buf, argument, data := make([]byte, 0, 260), make([]byte, 0, 16), []byte("hi")
	return map[string]func() error{
		"frame": func() error { return m.Decode(setup) },
		"decode": func() error {
			if err := m.Decode(setup); err != nil {
				return err
			}
			if err := f.Decode(m.Elements[1]); err != nil {
				return err
			}
			_, requestErr := q957Syntax.Decode(&f.Components[0])
			_, dataErr := m.Elements[2].UserUser()
			return errors.Join(requestErr, dataErr)
		},
		"reencode": func() error {
			_, err := decoded.AppendBinary(buf)
			return errors.Join(decodeErr, err)
		},
		"build": func() error {
			b := codec.NewBuilder(buf, dummyHeader)
			b.Cause(codec.Cause{Value: codec.CauseNormalClearing})
			b.Facility(codec.Component{
				Kind: codec.Invoke, Code: phs, Forms: codec.ComponentForms{Component: 2},
				Parameter: q957Syntax.Append(argument, codec.Request{Service: codec.Service3}, codec.RequestForms{}),
			})
			b.UserUser(codec.UserUser{Data: data})
			_, err := b.Bytes()
			return err
		},
	}
}

func TestHotPathsAllocateNothing(t *testing.T) {
	for name, work := range hotPaths() {
		allocs := testing.AllocsPerRun(100, func() {
			if err := work(); err != nil {
				t.Fatalf("%s: %v", name, err)
			}
		})
		if allocs != 0 {
			t.Errorf("%s: %v allocations", name, allocs)
		}
	}
}

func BenchmarkSetup(b *testing.B) {
	for _, name := range []string{"frame", "decode", "reencode", "build"} {
		work := hotPaths()[name]
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := work(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
