package model_test

import (
	"fmt"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// BenchmarkOpenCalls keeps so many calls open, while it ends the oldest and places another.
func BenchmarkOpenCalls(b *testing.B) {
	const data, cause = "\x7e\x03\x04hi", "\x08\x02\x80\x90"
	const setup = "\x05\xa1\x04\x03\x80\x90\xa3\x70\x02\x811" + data
	type step struct {
		from          codec.Interface
		in, near, far string
	}
	start := []step{{codec.A, setup, "\x02", setup}, {codec.B, "\x07" + data, "\x0f", "\x07" + data}}
	end := []step{{codec.A, "\x4d" + cause + data, "\x5a", "\x45" + cause + data}, {codec.B, "\x4d" + cause, "\x5a", ""}}
	for _, open := range []int{10, 1000, 30000} {
		b.Run(fmt.Sprint(open), func(b *testing.B) {
			j := model.New(model.Config{Profile: profile.Q957})
			var frames [3]codec.Frame
			put := func(n int, at codec.Interface, from codec.Side, ref int, body string) {
				if (at == codec.A) == (from == codec.Network) {
					ref |= 0x8000
				}
				frames[n].Interface, frames[n].Octets = at, append(append(frames[n].Octets[:0], 0x08, 2, byte(ref>>8), byte(ref)), body...)
			}
			play := func(ref int, steps []step) {
				for _, s := range steps {
					put(0, s.from, codec.User, ref, s.in)
					put(1, s.from, codec.Network, ref, s.near)
					put(2, s.from.Other(), codec.Network, ref, s.far)
					if v := j.Send(frames[0], frames[1:2+min(len(s.far), 1)]); len(v) > 0 {
						b.Fatal(v)
					}
				}
			}
			for ref := range open {
				play(1+ref, start)
			}
			for ref := 0; b.Loop(); ref = (ref + 1) % open {
				play(1+ref, end)
				play(1+ref, start)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*(len(start)+len(end))), "ns/message")
		})
	}
}
