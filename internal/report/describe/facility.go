package describe

import (
	"errors"

	"github.com/uusfuzz/uusfuzz/codec"
)

// facility returns only an error of the element as a whole. That of a
// component is marked where the component stands.
func (l *listing) facility(e codec.Element) error {
	var f codec.Facility
	if err := f.Decode(e); err != nil && !errors.Is(err, codec.ErrComponent) {
		return err
	}
	if len(f.Components) == 0 {
		l.linef("no components")
	}
	for i := range f.Components {
		l.component(&f.Components[i])
	}
	return nil
}

func (l *listing) component(c *codec.Component) {
	l.linef("%v", c.Kind)
	l.depth++
	defer func() { l.depth-- }()
	if !c.NoInvokeID {
		l.linef("invoke identifier: %d", c.InvokeID)
	}
	switch {
	case c.Damage != nil:
		l.damage(c.Damage.Err, c.Damage.Octets)
	case c.Kind == codec.Invoke:
		l.invoke(c)
	case c.HasResult:
		l.operation(c.Code)
		l.parameter("result", c)
	case c.Kind == codec.ReturnError:
		l.linef("error: %s", named(c.Code.String(), errorName(l.profile, c.Code)))
		l.hex("parameter", c.Parameter)
	case c.Kind == codec.Reject:
		if c.NoInvokeID {
			l.linef("invoke identifier: none")
		}
		l.linef("problem: %v", c.Problem)
	}
}

func (l *listing) invoke(c *codec.Component) {
	if c.Linked {
		l.linef("linked identifier: %d", c.LinkedID)
	}
	l.operation(c.Code)
	if !c.Code.Equal(l.profile.Operation) {
		l.parameter("argument", c)
	} else if request, err := l.profile.Request.Decode(c); err != nil {
		l.damage(err, c.Parameter)
	} else {
		l.linef("request: %v", request)
	}
}

func (l *listing) operation(code codec.Code) {
	name := code.CellOperation().String()
	if code.Equal(l.profile.Operation) {
		name = "userUserService"
	}
	l.linef("operation: %s", named(code.String(), name))
}

// parameter lists the argument or the result of an operation other than UUS.
func (l *listing) parameter(label string, c *codec.Component) {
	op := c.Code.CellOperation()
	if op == 0 {
		l.hex(label, c.Parameter)
		return
	}
	d, err := op.Decode(c)
	if err != nil {
		l.damage(err, c.Parameter)
		return
	}
	if d.Category != 0 {
		l.linef("category: %d", d.Category)
	}
	l.quoted("signals", d.Digits)
	l.hex("calling party number", d.Number)
	l.hex("random number", d.Random)
	l.hex("result of calculation", d.Calculation)
}
