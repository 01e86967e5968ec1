package state

import (
	"reflect"
	"strings"
	"unsafe"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A formula works out a number from some fields of a struct. Most say whether another
// field can still bear on the future, and a test holds them to that.
type formula struct {
	// paths lead from the struct to the values, in order.
	paths []string
	of    func(values) int64
}

type values [6]int64

func condition(paths string, holds func(values) bool) *formula {
	return &formula{strings.Fields(paths), func(v values) int64 {
		if holds(v) {
			return 1
		}
		return 0
	}}
}

// Some of the model's phases, and of the exchange's timers.
const (
	offered, active, clearing = 0, 3, 4
	t303, t308                = 2, 4
)

func isSet(path string) *formula { return condition(path, func(v values) bool { return v[0] != 0 }) }

func before(limit int64) *formula {
	return condition("phase", func(v values) bool { return v[0] < limit || v[0] > clearing })
}

func isUp(state int64) bool {
	s := codec.CallState(state)
	return s != codec.StateNull && s != codec.StateDisconnectIndication && s != codec.StateReleaseRequest
}

// Formulas on the model.
var (
	legBeforeClearing = condition("call.phase", func(v values) bool { return v[0] != clearing })
	unanswered        = condition("given", func(v values) bool { return v[0] == 0 })
	// Once a call is active or clearing, a request that has had its answer is history.
	unfinished   = condition("closed given from.call.phase", func(v values) bool { return v[0] == 0 && (v[1] == 0 || v[2] < active) })
	askedService = &formula{[]string{"Service", "forwarded", "given"}, func(v values) int64 {
		if v[1] == 0 || v[2] != 0 {
			return 0
		}
		return int64(profile.Explicit(codec.Service(v[0])))
	}}
	mayOffer = condition("phase awaited contended", func(v values) bool { return v[0] == offered || v[1] != 0 || v[2] != 0 })
	// Only SETUP, before any response, and RELEASE are repeated.
	mayRestate = condition("last.kind call.phase call.contended", func(v values) bool {
		t := codec.MessageType(v[0])
		return t.IsClearing() || t == codec.MsgSetup && (v[1] == offered || v[2] != 0)
	})
	isRepeated    = condition("kind", func(v values) bool { return codec.MessageType(v[0]) != codec.MsgDisconnect })
	modelServices = &formula{[]string{"services", "phase", "loose"}, func(v values) int64 {
		services := int32(v[0])
		if v[1] == clearing && v[2] == 0 {
			(*[4]uint8)(unsafe.Pointer(&services))[codec.Service2] = 0
		}
		return int64(services)
	}}
)

// Formulas on the exchange.
var (
	legIsUp          = condition("state", func(v values) bool { return isUp(v[0]) })
	mayRepeat        = condition("supervision.running supervision.name", func(v values) bool { return v[0] != 0 && (v[1] == t303 || v[1] == t308) })
	exchangeServices = &formula{[]string{"active", "calling.state", "called.state"}, func(v values) int64 {
		if isUp(v[1]) || isUp(v[2]) {
			return v[0]
		}
		return v[0] & int64(profile.Explicit1)
	}}
)

func (r *Reader) compileFormula(t reflect.Type, f *formula) func(unsafe.Pointer) int64 {
	numbers := make([]func(unsafe.Pointer) int64, len(f.paths))
	for i, path := range f.paths {
		numbers[i] = r.numberAt(t, path)
	}
	return func(at unsafe.Pointer) int64 {
		var v values
		for i, n := range numbers {
			v[i] = n(at)
		}
		return f.of(v)
	}
}

// numberAt returns a function that fetches a small value, by a path of field names from
// a struct. A slice gives its length, a pointer whether it is set, and a nil on the way 0.
func (r *Reader) numberAt(t reflect.Type, path string) func(unsafe.Pointer) int64 {
	name, rest, further := strings.Cut(path, ".")
	f, ok := t.FieldByName(name)
	var offset uintptr
	for i := range f.Index {
		offset += t.FieldByIndex(f.Index[:i+1]).Offset
	}
	if ok {
		if n := r.numberIn(f.Type, rest, further); n != nil {
			return func(at unsafe.Pointer) int64 { return n(unsafe.Add(at, offset)) }
		}
	}
	r.Unclassified = append(r.Unclassified, t.String()+"."+path+", which is no longer a number")
	return func(unsafe.Pointer) int64 { return 1 }
}

func (r *Reader) numberIn(t reflect.Type, rest string, further bool) func(unsafe.Pointer) int64 {
	switch kind := t.Kind(); {
	case further && kind == reflect.Struct:
		return r.numberAt(t, rest)
	case kind == reflect.Pointer:
		next := func(unsafe.Pointer) int64 { return 1 }
		if further {
			next = r.numberAt(t.Elem(), rest)
		}
		return func(at unsafe.Pointer) int64 {
			if at = *(*unsafe.Pointer)(at); at == nil {
				return 0
			}
			return next(at)
		}
	case further:
	case kind == reflect.Slice:
		return func(at unsafe.Pointer) int64 { return int64(len(*(*[]byte)(at))) }
	case t.Size() == 1:
		return func(at unsafe.Pointer) int64 { return int64(*(*uint8)(at)) }
	case t.Size() == 4:
		return func(at unsafe.Pointer) int64 { return int64(*(*int32)(at)) }
	case t.Size() == 8:
		return func(at unsafe.Pointer) int64 { return *(*int64)(at) }
	}
	return nil
}
