// Package fields lets an owner of state test that none of its fields was overlooked. One
// that its state.go leaves out by mistake would make the walk take two states for one.
package fields

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/state"
)

// A Decision says which fields of a struct count towards a state.
type Decision struct {
	of               reflect.Type
	written, leftOut []string
}

// Of returns the decision for T. The names are separated by spaces.
func Of[T any](written, leftOut string) Decision {
	return Decision{reflect.TypeFor[T](), strings.Fields(written), strings.Fields(leftOut)}
}

// Check returns an error unless the decisions name exactly the fields of their structs,
// and cover each struct in a written field that is not an owner itself.
func Check(decisions ...Decision) error {
	var errs []error
	for _, d := range decisions {
		names := slices.Concat(d.written, d.leftOut)
		for f := range d.of.Fields() {
			if i := slices.Index(names, f.Name); i >= 0 {
				names = slices.Delete(names, i, i+1)
			} else {
				errs = append(errs, fmt.Errorf("%v.%s is new: write it in state.go if it can bear on the future, and list it", d.of, f.Name))
			}
			for _, t := range structsIn(f.Type) {
				covered := isOwner(t) || slices.ContainsFunc(decisions, func(d Decision) bool { return d.of == t })
				if !covered && slices.Contains(d.written, f.Name) {
					errs = append(errs, fmt.Errorf("%v.%s is written, but the fields of %v are not listed", d.of, f.Name, t))
				}
			}
		}
		for _, name := range names {
			errs = append(errs, fmt.Errorf("%v.%s is gone, or is listed twice", d.of, name))
		}
	}
	return errors.Join(errs...)
}

func isOwner(t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[state.Owner]())
}

func structsIn(t reflect.Type) []reflect.Type {
	switch t.Kind() {
	case reflect.Struct:
		return []reflect.Type{t}
	case reflect.Pointer, reflect.Slice, reflect.Array:
		return structsIn(t.Elem())
	case reflect.Map:
		return append(structsIn(t.Key()), structsIn(t.Elem())...)
	default:
		return nil
	}
}
