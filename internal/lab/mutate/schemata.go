package main

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

const switches = "github.com/uusfuzz/uusfuzz/internal/lab/mutant"

// A schema is a file in which each mutant is a switch.
type schema struct {
	*file
	at map[ast.Node][]*mutation
}

// switched returns the text of f with its viable mutants in it, and marks those that
// it could make switches of. The rest lie where Go needs a constant.
func (f *file) switched(all []*mutation) string {
	s := schema{f, map[ast.Node][]*mutation{}}
	for _, m := range all {
		if m.file == f && m.Viable {
			s.at[m.node] = append(s.at[m.node], m)
		}
	}
	declarations := s.rewrite(f.File)[f.Name.End()-f.Package:]
	return fmt.Sprintf("%s; import mutant_ %q%s\n\nvar _ = mutant_.On\n", f.between(f.FileStart, f.Name.End()), switches, declarations)
}

func (s schema) rewrite(n ast.Node) string {
	if e, ok := n.(ast.Expr); ok && s.source.info.Types[e].Value != nil {
		return s.constant(e)
	}
	if len(s.at[n]) == 0 {
		return s.children(n)
	}
	switch n := n.(type) {
	case *ast.BinaryExpr:
		return s.binary(n)
	case *ast.UnaryExpr:
		if n.Op == token.SUB {
			return call("Negate", s.at[n][0], s.rewrite(n.X))
		}
		return s.children(n)
	case *ast.BranchStmt:
		return s.alternatives(n)
	default:
		// A function literal can stand where only a simple statement may.
		return "func() { " + s.alternatives(n) + " }()"
	}
}

// children returns n with the nodes just below it rewritten.
func (s schema) children(n ast.Node) string {
	var text strings.Builder
	at := n.Pos()
	ast.Inspect(n, func(child ast.Node) bool {
		if child == n {
			return true
		}
		if child != nil && child.Pos() >= at && child.End() <= n.End() && !s.needsConstants(n, child) {
			text.WriteString(s.between(at, child.Pos()) + s.rewrite(child))
			at = child.End()
		}
		return false
	})
	return text.String() + s.between(at, n.End())
}

func (s schema) needsConstants(parent, child ast.Node) bool {
	if d, ok := child.(*ast.GenDecl); ok {
		return d.Tok != token.VAR
	}
	pair, isPair := parent.(*ast.KeyValueExpr)
	_, isArray := child.(*ast.ArrayType)
	return isArray || isPair && child == pair.Key
}

func call(function string, m *mutation, args ...string) string {
	m.Switched = true
	return fmt.Sprintf("mutant_.%s(%s)", function, strings.Join(append([]string{fmt.Sprint(m.ID)}, args...), ", "))
}

func (s schema) typeOf(e ast.Expr) string {
	return types.TypeString(types.Default(s.source.info.TypeOf(e)), func(p *types.Package) string {
		if p == s.source.pkg {
			return ""
		}
		return p.Name()
	})
}

// constant works out each mutant of e as a whole, since its parts have no type.
func (s schema) constant(e ast.Expr) string {
	text := s.between(e.Pos(), e.End())
	for n := range ast.Preorder(e) {
		for _, m := range s.at[n] {
			text = call("Pick["+s.typeOf(e)+"]", m, text, m.printed(e))
		}
	}
	return text
}

func (s schema) binary(n *ast.BinaryExpr) string {
	x, y, op := s.rewrite(n.X), s.rewrite(n.Y), fmt.Sprint(int(n.Op))
	switch m := s.at[n][0]; {
	case n.Op == token.LAND || n.Op == token.LOR:
		// By De Morgan's laws, which also keep the short circuit.
		return call("Not", m, call("Not", m, x)+n.Op.String()+call("Not", m, y))
	case n.Op == token.EQL || n.Op == token.NEQ:
		return call("Not", m, x+n.Op.String()+y)
	case len(s.at[n]) == 2: // a boundary and a negation, in that order
		return call("Not", s.at[n][1], call("Compare", m, op, x, y))
	case n.Op == token.SHL || n.Op == token.SHR:
		if s.source.info.Types[n.X].Value != nil {
			x = s.typeOf(n) + "(" + x + ")"
		}
		return call("Shift", m, op, x, y)
	default:
		return call("Binary", m, op, fmt.Sprint(int(m.to)), x, y)
	}
}

func (s schema) alternatives(n ast.Node) (text string) {
	for _, m := range s.at[n] {
		text += fmt.Sprintf("if %s { %s } else ", call("On", m), m.printed(n))
	}
	return text + "{ " + s.children(n) + " }"
}
