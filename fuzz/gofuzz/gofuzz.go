//go:build gofuzz

// Package gofuzz holds the entry points of github.com/dvyukov/go-fuzz. They run the
// checks of the native targets with the same names, on the same inputs.
package gofuzz

import "github.com/uusfuzz/uusfuzz/fuzz"

// FuzzMessage checks the message decoder.
func FuzzMessage(input []byte) int { return check(fuzz.Message, input) }

// FuzzROSE checks the component decoder.
func FuzzROSE(input []byte) int { return check(fuzz.ROSE, input) }

// FuzzScenario checks the scenario parser.
func FuzzScenario(input []byte) int { return check(fuzz.Text, input) }

// FuzzExchange sends raw octets into the exchange in deep states.
func FuzzExchange(input []byte) int { return check(fuzz.Exchange, input) }

// FuzzSequence checks the built-in targets against the model.
func FuzzSequence(input []byte) int { return check(fuzz.Sequence, input) }

// check panics, which is how go-fuzz learns of a failure.
func check(t *fuzz.Target, input []byte) int {
	if err := t.Check(input); err != nil {
		panic(err)
	}
	return 0
}
