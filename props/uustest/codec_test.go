package uustest_test

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/props/uustest"
)

// A witness keeps what would fail a test. It has no other method, so no other may be called.
type witness struct {
	testing.TB
	failures []string
}

func (*witness) Helper()             {}
func (*witness) Logf(string, ...any) {}
func (w *witness) Errorf(format string, args ...any) {
	w.failures = append(w.failures, fmt.Sprintf(format, args...))
}

// lines returns what follows the label, in each line that has it.
func (w *witness) lines(label string) (found []string) {
	for _, match := range regexp.MustCompile(`(?m)^  `+label+` +(.*)$`).FindAllStringSubmatch(strings.Join(w.failures, "\n"), -1) {
		found = append(found, match[1])
	}
	return found
}

var errRefused = errors.New("refused")

// A strictCodec takes only a whole element with a discriminator, of at most so many octets.
type strictCodec int

const strict strictCodec = 131

func (c strictCodec) Encode(d byte, data []byte) ([]byte, error) {
	if len(data)+3 > int(c) {
		return nil, errRefused
	}
	return append([]byte{0x7e, byte(len(data) + 1), d}, data...), nil
}

func (c strictCodec) Decode(e []byte) (byte, []byte, error) {
	if len(e) < 3 || len(e) > int(c) || e[0] != 0x7e || int(e[1]) != len(e)-2 {
		return 0, nil, errRefused
	}
	return e[2], e[3:], nil
}

// An encoder and a decoder are the strict codec with one method of their own.
type (
	encoder func(d byte, data []byte) ([]byte, error)
	decoder func(e []byte) (byte, []byte, error)
)

func (f encoder) Encode(d byte, data []byte) ([]byte, error) { return f(d, data) }
func (encoder) Decode(e []byte) (byte, []byte, error)        { return strict.Decode(e) }
func (decoder) Encode(d byte, data []byte) ([]byte, error)   { return strict.Encode(d, data) }
func (f decoder) Decode(e []byte) (byte, []byte, error)      { return f(e) }

// A thriftyCodec returns each result in the buffer of its method.
type thriftyCodec struct{ encoded, decoded *[131]byte }

func (c thriftyCodec) Encode(d byte, data []byte) ([]byte, error) {
	if len(data) > 128 {
		return nil, errRefused
	}
	return append(append(c.encoded[:0], 0x7e, byte(len(data)+1), d), data...), nil
}

func (c thriftyCodec) Decode(e []byte) (byte, []byte, error) {
	d, data, err := strict.Decode(e)
	return d, append(c.decoded[:0], data...), err
}

func cutToLength(e []byte) []byte {
	if len(e) < 2 {
		return e
	}
	return e[:min(len(e), 2+int(e[1]))]
}

func TestEveryLegalCodecPasses(t *testing.T) {
	for name, c := range map[string]uustest.Codec{
		"strict, and sharing its argument": strict,
		"reusing its buffers":              thriftyCodec{new([131]byte), new([131]byte)},
		"ignoring what follows":            decoder(func(e []byte) (byte, []byte, error) { return strict.Decode(cutToLength(e)) }),
		"reading an empty element": decoder(func(e []byte) (byte, []byte, error) {
			if bytes.HasPrefix(e, []byte{0x7e, 0}) {
				return 0xff, nil, nil
			}
			return strict.Decode(e)
		}),
		"refusing an eighth bit in IA5": encoder(func(d byte, data []byte) ([]byte, error) {
			if d == 4 && slices.Max(append([]byte{0}, data...)) > 0x7f {
				return nil, errRefused
			}
			return strict.Encode(d, data)
		}),
		"returning something with an error": decoder(func(e []byte) (byte, []byte, error) {
			if _, _, err := strict.Decode(e); err != nil {
				return 1, e, err
			}
			return strict.Decode(e)
		}),
	} {
		t.Run(name, func(t *testing.T) { uustest.CheckCodec(t, c) })
	}
	for _, longest := range []int{3, 35, 257} {
		uustest.CheckCodecWith(t, strictCodec(longest), uustest.CodecLimits{MaxElement: longest})
	}
}

func TestEachFaultyCodecFailsWithItsLeastCalls(t *testing.T) {
	shared := new([131]byte)
	given := func(change func(d byte, data []byte) (byte, []byte)) encoder {
		return func(d byte, data []byte) ([]byte, error) {
			if len(data) > 128 {
				return nil, errRefused
			}
			return strict.Encode(change(d, data))
		}
	}
	received := func(change func(e []byte) []byte) decoder {
		return func(e []byte) (byte, []byte, error) { return strict.Decode(change(e)) }
	}
	for name, c := range map[string]struct {
		codec uustest.Codec
		calls string
	}{
		"a limit too low":  {strict - 1, "Encode(04, [61*128]); Decode([7e 81 04 61*128])"},
		"a limit too high": {strict + 1, "Encode(04, [61*129]); Decode([7e 82 04 61*129])"},
		"a limit on a length that has wrapped": {encoder(func(d byte, data []byte) ([]byte, error) {
			return strict.Encode(d, data[:byte(len(data))])
		}), "Encode(04, [61*256])"},
		"cutting at the limit": {encoder(func(d byte, data []byte) ([]byte, error) {
			return strict.Encode(d, data[:min(len(data), 128)])
		}), "Encode(04, [61*129])"},
		"stopping at a NUL, and cutting at 32": {given(func(d byte, data []byte) (byte, []byte) {
			data, _, _ = bytes.Cut(data, []byte{0})
			return d, data[:min(len(data), 32)]
		}), "Encode(04, [61*33]); Encode(04, [00])"},
		"seven bits of discriminator": {given(func(d byte, data []byte) (byte, []byte) { return d & 0x7f, data }), "Encode(80, [])"},
		"trimming IA5": {given(func(d byte, data []byte) (byte, []byte) {
			if d == 4 {
				data = bytes.TrimRight(data, " ")
			}
			return d, data
		}), "Encode(04, [20])"},
		"changing line ends": {given(func(d byte, data []byte) (byte, []byte) {
			return d, bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
		}), "Encode(04, [0d 0a])"},
		"ending the caller's data with a NUL": {given(func(d byte, data []byte) (byte, []byte) {
			return d, append(data, 0)[:len(data)]
		}), "Encode(04, [])"},
		"one buffer for both methods": {thriftyCodec{shared, shared}, "Encode(Decode(Encode(04, [61])))"},
		"any identifier": {received(func(e []byte) []byte {
			return append([]byte{0x7e}, e[min(len(e), 1):]...)
		}), "Decode([00 01 04])"},
		"taking what is there of a cut element": {received(func(e []byte) []byte {
			if len(e) > 2 && int(e[1]) > len(e)-2 {
				return slices.Concat(e[:1], []byte{byte(len(e) - 2)}, e[2:])
			}
			return e
		}), "Decode([7e 02 04])"},
		"taking what follows": {received(func(e []byte) []byte {
			if len(e) > 2 && e[1] > 0 && int(e[1]) < len(e)-2 {
				return slices.Concat(e[:1], []byte{byte(len(e) - 2)}, e[2:])
			}
			return e
		}), "Decode([7e 01 04 61])"},
		"a panic on no octets": {received(func(e []byte) []byte { return e[:max(len(e), 1)] }), "Decode([])"},
		"a panic on a length past the end": {received(func(e []byte) []byte {
			if len(e) < 3 || e[0] != 0x7e {
				return nil
			}
			return e[:2+int(e[1])]
		}), "Decode([7e 02 04])"},
		"a panic on an empty element": {decoder(func(e []byte) (byte, []byte, error) {
			if bytes.Equal(e, []byte{0x7e, 0}) {
				return e[2], nil, nil
			}
			return strict.Decode(e)
		}), "Decode([7e 00])"},
	} {
		t.Run(name, func(t *testing.T) {
			var w witness
			uustest.CheckCodec(&w, c.codec)
			if got := strings.Join(w.lines("call"), "; "); got != c.calls {
				t.Errorf("the calls are %s, want %s, in:\n%s", got, c.calls, strings.Join(w.failures, "\n"))
			}
			if came := w.lines("came"); strings.Contains(name, "panic") && !strings.Contains(fmt.Sprint(came), "(codec_test.go:") {
				t.Errorf("the panic has no place: %q", came)
			}
		})
	}
}

func TestLimitsThatCannotBeAreRefused(t *testing.T) {
	for _, longest := range []int{-1, 2, 258} {
		var w witness
		uustest.CheckCodecWith(&w, strict, uustest.CodecLimits{MaxElement: longest})
		if want := fmt.Sprintf("MaxElement is %d, not from 3 to 257", longest); !slices.Equal(w.failures, []string{want}) {
			t.Errorf("got %q, want %q", w.failures, want)
		}
	}
}
