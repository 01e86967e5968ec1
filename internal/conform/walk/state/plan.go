package state

import (
	"bytes"
	"reflect"
	"slices"
	"time"
	"unsafe"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A plan reads the values of one type. Reflection is too slow for millions of states,
// so it is used once, to find the offsets.
type plan struct {
	read reading
	// shared says that a pointer leads to the type.
	shared bool
}

type reading func(at unsafe.Pointer)

func (r *Reader) planFor(t reflect.Type) *plan {
	p := r.plans[t]
	if p == nil {
		p = &plan{}
		r.plans[t] = p // before its parts, which may lead back to it
		p.read = r.compile(t, p)
	}
	return p
}

func (r *Reader) compile(t reflect.Type, p *plan) reading {
	switch t.Kind() {
	case reflect.Struct:
		return r.compileStruct(t, p)
	case reflect.Pointer:
		to := r.planFor(t.Elem())
		to.shared = true
		return func(at unsafe.Pointer) {
			if at = *(*unsafe.Pointer)(at); at == nil {
				r.put(0)
				return
			}
			r.put(1)
			to.read(at)
		}
	case reflect.Array:
		each, n := r.compileElements(t), t.Len()
		return func(at unsafe.Pointer) { each(at, n) }
	case reflect.Slice:
		return r.compileSlice(t)
	case reflect.String:
		return func(at unsafe.Pointer) {
			r.put(int64(len(*(*string)(at))))
			r.octets = append(r.octets, *(*string)(at)...)
		}
	case reflect.Map:
		return r.compileMap(t)
	case reflect.Interface:
		return func(at unsafe.Pointer) { r.readInterface(reflect.NewAt(t, at).Elem().Elem()) }
	case reflect.Func, reflect.Chan, reflect.UnsafePointer:
		r.Unclassified = append(r.Unclassified, t.String())
		return func(unsafe.Pointer) {}
	default:
		size := t.Size()
		return func(at unsafe.Pointer) { r.octets = append(r.octets, unsafe.Slice((*byte)(at), size)...) }
	}
}

func (r *Reader) compileElements(t reflect.Type) func(first unsafe.Pointer, n int) {
	element, size := r.planFor(t.Elem()), int(t.Elem().Size())
	if t.Elem().Kind() == reflect.Uint8 {
		return func(first unsafe.Pointer, n int) { r.octets = append(r.octets, unsafe.Slice((*byte)(first), n)...) }
	}
	return func(first unsafe.Pointer, n int) {
		for i := range n {
			element.read(unsafe.Add(first, i*size))
		}
	}
}

func (r *Reader) compileSlice(t reflect.Type) reading {
	each := r.compileElements(t)
	// The model gives a meaning to a nil list of messages; the exchange reuses its storage.
	nilCounts := t.String() == "[]codec.MessageType"
	return func(at unsafe.Pointer) {
		s := *(*[]byte)(at) // Every slice has this header.
		if nilCounts && s == nil {
			r.put(-1)
			return
		}
		r.put(int64(len(s)))
		each(unsafe.Pointer(unsafe.SliceData(s)), len(s))
	}
}

// compileMap reads the entries in the order of their keys, which hold no pointers.
func (r *Reader) compileMap(t reflect.Type) reading {
	type entry struct {
		key   []byte
		value reflect.Value
	}
	keys, values, key := r.planFor(t.Key()), r.planFor(t.Elem()), reflect.New(t.Key())
	return func(at unsafe.Pointer) {
		m := reflect.NewAt(t, at).Elem()
		entries, start := make([]entry, 0, 4), len(r.octets)
		for i := m.MapRange(); i.Next(); r.octets = r.octets[:start] {
			value := reflect.New(t.Elem())
			key.Elem().SetIterKey(i)
			value.Elem().SetIterValue(i)
			keys.read(key.UnsafePointer())
			entries = append(entries, entry{slices.Clone(r.octets[start:]), value})
		}
		slices.SortFunc(entries, func(a, b entry) int { return bytes.Compare(a.key, b.key) })
		r.put(int64(len(entries)))
		for _, e := range entries {
			r.octets = append(r.octets, e.key...)
			values.read(e.value.UnsafePointer())
		}
	}
}

func (r *Reader) readInterface(v reflect.Value) {
	if !v.IsValid() {
		r.put(0)
		return
	}
	r.octets = append(r.octets, v.Type().String()...)
	copied := reflect.New(v.Type())
	copied.Elem().Set(v)
	r.planFor(v.Type()).read(copied.UnsafePointer())
}

func (r *Reader) compileStruct(t reflect.Type, p *plan) reading {
	var parts []reading
	for f := range t.Fields() {
		name := t.String() + "." + f.Name
		treatment, known := fields[name]
		if !known && (slices.Contains(listed, t.String()) || f.Type == reflect.TypeFor[time.Duration]()) {
			r.Unclassified = append(r.Unclassified, name)
		}
		if treatment.class != ignored {
			parts = append(parts, r.compileField(t, &f, name, treatment))
		}
	}
	return func(at unsafe.Pointer) {
		if p.shared && !r.enter(object{at, p}) {
			return
		}
		for _, read := range parts {
			read(at)
		}
	}
}

// compileField returns a reading that takes the place of the struct t.
func (r *Reader) compileField(t reflect.Type, f *reflect.StructField, name string, treatment field) reading {
	var read reading
	offset := f.Offset
	switch length, cut := lengths[name]; {
	case cut:
		each, n := r.compileElements(f.Type), r.numberAt(t, length)
		read = func(at unsafe.Pointer) { each(*(*unsafe.Pointer)(unsafe.Add(at, offset)), int(n(at))) }
	case f.Type.Kind() == reflect.Slice && f.Type.Elem().String() == "*model.request":
		read = r.compileRequests(f)
	case treatment.view != nil:
		n := r.compileFormula(t, treatment.view)
		read = func(at unsafe.Pointer) { r.put(n(at)) }
	case treatment.class == pile:
		p, n := r.planFor(f.Type), r.numberAt(t, f.Name)
		read = func(at unsafe.Pointer) {
			r.state.Doubts += max(int(n(at))-1, 0)
			p.read(unsafe.Add(at, offset))
		}
	case treatment.class == whole:
		p := r.planFor(f.Type)
		read = func(at unsafe.Pointer) { p.read(unsafe.Add(at, offset)) }
	default:
		n := r.numberAt(t, f.Name)
		read = func(at unsafe.Pointer) { r.putAs(treatment.class, n(at)) }
	}
	if treatment.live == nil {
		return read
	}
	live := r.compileFormula(t, treatment.live)
	return func(at unsafe.Pointer) {
		n := min(live(at), 1)
		if r.put(n); n != 0 {
			read(at)
		}
	}
}

// compileRequests reads those of the model's requests that are unfinished, and notes who
// has one to answer.
func (r *Reader) compileRequests(f *reflect.StructField) reading {
	t, offset := f.Type.Elem().Elem(), f.Offset
	p, counts, asks, from := r.planFor(t), r.compileFormula(t, unfinished), r.compileFormula(t, askedService), r.numberAt(t, "from.at")
	return func(at unsafe.Pointer) {
		for _, request := range *(*[]unsafe.Pointer)(unsafe.Add(at, offset)) {
			if counts(request) != 0 {
				r.put(1)
				p.read(request)
				r.state.Asked[codec.Interface(from(request)).Other()] |= profile.Services(asks(request))
			}
		}
		r.put(0)
	}
}
