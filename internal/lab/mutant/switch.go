// Package mutant holds the switches that internal/lab/mutate builds into a copy of the code,
// so that one binary can be any one of its mutants. No shipped program imports it.
package mutant

import (
	"cmp"
	"go/token"
	"os"
	"strconv"
)

// An ID names a mutant, from 1.
type ID int

const (
	// Limit is one more than the highest ID.
	Limit ID = 1 << 13
	// Variable names the environment variable with the mutant that is on from the start.
	Variable = "UUSFUZZ_MUTANT"
	// Hang is the value of the panic when Fuel runs out.
	Hang = "the mutant hangs"
)

var (
	// Active is the mutant that is on, or 0.
	Active = func() ID {
		n, _ := strconv.Atoi(os.Getenv(Variable))
		return ID(n)
	}()
	// Touched marks the mutants that might have made a difference, had they been on.
	Touched [Limit]bool
	// Fuel is how many more switches may be passed. It ends a loop whatever the
	// machine's load, and before it has taken much memory. It starts with enough
	// for the initialisation of packages.
	Fuel int64 = 10_000_000
)

// On reports whether the mutant is on.
func On(id ID) bool {
	if Fuel--; Fuel < 0 {
		panic(Hang)
	}
	Touched[id] = true
	return id == Active
}

// Not returns b, or its opposite if the mutant is on.
func Not(id ID, b bool) bool { return b != On(id) }

// Pick returns the original value, or the mutant's if it is on.
func Pick[T comparable](id ID, original, mutated T) T {
	if original != mutated && On(id) {
		return mutated
	}
	return original
}

// Compare returns x op y. The mutant moves the boundary.
func Compare[T cmp.Ordered](id ID, op token.Token, x, y T) bool {
	if x == y {
		return Not(id, op == token.LEQ || op == token.GEQ)
	}
	return x < y == (op == token.LSS || op == token.LEQ)
}

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

// Negate returns -x, or x if the mutant is on.
func Negate[T integer](id ID, x T) T { return Pick(id, -x, x) }

// Shift returns x op n. The mutant shifts the other way.
func Shift[T, N integer](id ID, op token.Token, x T, n N) T {
	if op == token.SHL {
		return Pick(id, x<<n, x>>n)
	}
	return Pick(id, x>>n, x<<n)
}

// Binary returns x op y, or x mutated y if the mutant is on.
func Binary[T integer](id ID, op, mutated token.Token, x, y T) T {
	if y != 0 || mutated != token.QUO && op != token.QUO && op != token.REM {
		return Pick(id, apply(op, x, y), apply(mutated, x, y))
	}
	if On(id) { // Only the operator that is in force may divide by zero.
		op = mutated
	}
	return apply(op, x, y)
}

func apply[T integer](op token.Token, x, y T) T {
	switch op {
	case token.ADD:
		return x + y
	case token.SUB:
		return x - y
	case token.MUL:
		return x * y
	case token.QUO:
		return x / y
	case token.REM:
		return x % y
	case token.AND:
		return x & y
	case token.OR:
		return x | y
	case token.XOR:
		return x ^ y
	case token.AND_NOT:
		return x &^ y
	}
	panic("no arithmetic operator: " + op.String())
}
