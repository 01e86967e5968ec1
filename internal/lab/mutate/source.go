package main

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/lab/mutant"
)

// A source is a package, parsed and type-checked.
type source struct {
	dir      string
	fset     *token.FileSet
	files    []*file
	importer types.Importer
	pkg      *types.Package
	info     types.Info
}

type file struct {
	*ast.File
	source *source
	path   string
	text   []byte
}

// A mutation is one token of the source, and what takes its place.
type mutation struct {
	result
	file     *file
	node     ast.Node
	token    *token.Token
	from, to token.Token
	// settled says that the result is whole.
	settled bool
}

func loadSource(fset *token.FileSet, dir string, paths []string, importer types.Importer) (s *source, err error) {
	s = &source{dir: dir, fset: fset, importer: importer, info: types.Info{Types: map[ast.Expr]types.TypeAndValue{}}}
	for _, path := range paths {
		f := &file{source: s, path: path}
		if f.text, err = os.ReadFile(path); err != nil {
			return nil, err
		}
		if f.File, err = parser.ParseFile(fset, path, f.text, parser.ParseComments|parser.SkipObjectResolution); err != nil {
			return nil, err
		}
		s.files = append(s.files, f)
	}
	s.pkg, err = s.check(&s.info)
	return s, err
}

func (s *source) check(info *types.Info) (*types.Package, error) {
	var files []*ast.File
	for _, f := range s.files {
		files = append(files, f.File)
	}
	return (&types.Config{Importer: s.importer}).Check(s.dir, s.fset, files, info)
}

// tokenOf returns the token of a node that gremlins may change, and its place.
func tokenOf(n ast.Node) (*token.Token, token.Pos) {
	switch n := n.(type) {
	case *ast.BinaryExpr:
		return &n.Op, n.OpPos
	case *ast.UnaryExpr:
		return &n.Op, n.OpPos
	case *ast.AssignStmt:
		return &n.Tok, n.TokPos
	case *ast.IncDecStmt:
		return &n.Tok, n.TokPos
	case *ast.BranchStmt:
		return &n.Tok, n.TokPos
	}
	return nil, token.NoPos
}

// mutations returns those of the listings, with IDs that follow last. Two operators
// make the same mutant of a minus sign, which counts once.
func (s *source) mutations(listings []listing, last mutant.ID) (all []*mutation, _ error) {
	sites, names := map[listing]mutation{}, map[string]int{}
	for _, f := range s.files {
		for n := range ast.Preorder(f.File) {
			if t, pos := tokenOf(n); t != nil {
				at := s.fset.Position(pos)
				sites[listing{File: f.path, Line: at.Line, Column: at.Column}] = mutation{file: f, node: n, token: t, from: *t}
			}
		}
	}
	for _, l := range listings {
		m, found := sites[listing{File: l.File, Line: l.Line, Column: l.Column}]
		to, known := l.Type.replace(m.from)
		if m.to = to; !found || !known {
			return nil, fmt.Errorf("%s:%d:%d: cannot apply %s", l.File, l.Line, l.Column, l.Type)
		}
		if n := len(all) - 1; n >= 0 && all[n].node == m.node && all[n].to == m.to {
			continue
		}
		m.result = result{ID: last + mutant.ID(len(all)) + 1, Package: s.dir, Name: m.name(), Line: l.Line, Operator: l.Type, Viable: m.viable()}
		if names[m.Name]++; names[m.Name] > 1 {
			m.Name += fmt.Sprintf(" #%d", names[m.Name])
		}
		all = append(all, &m)
	}
	return all, nil
}

func (f *file) between(from, to token.Pos) string {
	return string(f.text[from-f.FileStart : to-f.FileStart])
}

// name tells m from the others without a line number, so that it outlasts most edits.
func (m *mutation) name() string {
	const context = 28
	f, owner := m.file, ""
	for _, d := range f.Decls {
		if fn, ok := d.(*ast.FuncDecl); ok && fn.Pos() <= m.node.Pos() && m.node.Pos() < fn.End() {
			owner = " " + fn.Name.Name
		}
	}
	_, pos := tokenOf(m.node)
	before := strings.Join(strings.Fields(f.between(m.node.Pos(), pos)), " ")
	after := strings.Join(strings.Fields(f.between(pos+token.Pos(len(m.from.String())), m.node.End())), " ")
	name := fmt.Sprintf("%s%s: %s [%s to %s] %s", f.path, owner, before[max(len(before)-context, 0):], m.from, m.to, after[:min(len(after), context)])
	return strings.Join(strings.Fields(name), " ")
}

// applied runs do on the syntax tree with m in it.
func (m *mutation) applied(do func()) {
	*m.token = m.to
	defer func() { *m.token = m.from }()
	do()
}

// viable reports whether the mutant compiles.
func (m *mutation) viable() (ok bool) {
	s := m.file.source
	switch n := m.node.(type) {
	case *ast.UnaryExpr:
		if m.to == token.OR {
			return false // It was the address operator.
		}
	case *ast.BinaryExpr:
		if t := s.info.Types[n]; t.Value == nil && t.Type.Underlying().(*types.Basic).Info()&types.IsBoolean != 0 {
			return true // These are most, and need no check.
		}
	}
	m.applied(func() {
		_, err := s.check(nil)
		ok = err == nil
	})
	return ok
}

// printed returns a node with m in it. As with gremlins, the tree keeps its shape,
// whatever the precedence of the new operator.
func (m *mutation) printed(n ast.Node) string {
	var text bytes.Buffer
	m.applied(func() { _ = format.Node(&text, m.file.source.fset, n) }) // It was parsed from good source.
	return text.String()
}
