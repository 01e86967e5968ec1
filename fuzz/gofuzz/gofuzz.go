//go:build gofuzz

// Package gofuzz holds the entry points of github.com/dvyukov/go-fuzz. They run the
// checks of the native targets with the same names, on the same inputs.
package gofuzz

import (
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/fuzz"
)

// FuzzMessage checks the message decoder.
func FuzzMessage(input []byte) int { return check(corpus.Message, input) }

// FuzzROSE checks the component decoder.
func FuzzROSE(input []byte) int { return check(corpus.ROSE, input) }

// FuzzScenario checks the scenario parser.
func FuzzScenario(input []byte) int { return check(corpus.Text, input) }

// FuzzExchange sends raw octets into the exchange in deep states.
func FuzzExchange(input []byte) int { return check(corpus.Exchange, input) }

// FuzzSequence checks the built-in targets against the model.
func FuzzSequence(input []byte) int { return check(corpus.Sequence, input) }

// check panics, which is how go-fuzz learns of a failure.
func check(t corpus.Target, input []byte) int {
	if err := fuzz.Check(t, input); err != nil {
		panic(err)
	}
	return 0
}
