package codec

import "fmt"

// remoteOperations is the protocol profile octet that announces ROSE components.
const remoteOperations = 0x91

// Facility is the contents of a Facility element (Q.932 8.2.3). GSM leaves out the
// protocol profile (24.080 3.6).
type Facility struct {
	Components []Component
}

// Decode reads a Facility element into f, reusing f's storage.
//
// An error of kind [ErrContents] means that the element is empty or has another
// protocol profile than remote operations; f is then empty. One of kind
// [ErrComponent] describes the first damaged component; f still holds every
// component, the damaged ones with [Component.Damage] set.
func (f *Facility) Decode(e Element) error {
	f.Components = f.Components[:0]
	if err := e.need(IEFacility, 1); err != nil {
		return err
	}
	r := cursor{e.Contents, e.Offset + e.Format.overhead()}
	if e.Protocol != GSMCallControl {
		if e.Contents[0] != remoteOperations {
			return &Error{r.offset, ErrContents, fmt.Sprintf("protocol profile 0x%02x is not remote operations (0x91)", e.Contents[0])}
		}
		r.take(1)
	}
	var first error
	for !r.empty() {
		f.Components = append(f.Components, Component{})
		c := &f.Components[len(f.Components)-1]
		if c.decode(&r); c.Damage != nil && first == nil {
			first = c.Damage.Err
		}
	}
	return first
}

// Facility appends one Facility element that holds the components.
func (b *Builder) Facility(components ...Component) {
	at := b.open(IEFacility)
	if !b.gsm {
		b.buf = append(b.buf, remoteOperations)
	}
	for i := range components {
		b.buf = components[i].Append(b.buf)
	}
	b.close(at)
}
