package nightly

import (
	"go/ast"
	"maps"
	"slices"
	"strconv"
	"strings"
)

const (
	ownModule   = "github.com/uusfuzz/uusfuzz"
	uustestPath = ownModule + "/props/uustest"
)

// A nameSet holds names that are declared at the top of one package.
type nameSet map[string]bool

// callers knows which declarations lead to package uustest, through any others. It goes by
// names, and takes a type and its methods as one, so it may hold too many.
type callers map[importPath]callingPackage

// An importPath stands for a package, whether or not it is built for a test.
type importPath string

type callingPackage struct {
	name    string
	calling nameSet
}

func importPathOf(listed string) importPath {
	path, _, _ := strings.Cut(listed, " ") // What follows names the test.
	return importPath(path)
}

func (c callers) mayBeIn(p listed) bool {
	return importPathOf(p.ImportPath) == uustestPath || slices.ContainsFunc(p.Imports, func(path string) bool {
		return len(c[importPathOf(path)].calling) > 0
	})
}

// add returns the names in p that lead to uustest. Its imports must have been added.
func (c callers) add(p listed, files map[string]*ast.File) nameSet {
	if importPathOf(p.ImportPath) == uustestPath+"_test" {
		return nil // Its own tests expect certain failures, from certain seeds.
	}
	path, calling, users := importPathOf(p.ImportPath), nameSet{}, map[string][]string{}
	var mark func(name string)
	mark = func(name string) {
		if !calling[name] && name != "_" {
			calling[name] = true
			for _, user := range users[name] {
				mark(user)
			}
		}
	}
	var direct []string
	for _, file := range files {
		imported := c.importedBy(file)
		eachDeclaration(file, func(name string, declaration ast.Node) {
			eachUse(declaration, func(qualifier, used string) {
				if imported[qualifier][used] {
					direct = append(direct, name)
				} else if qualifier == unqualified {
					users[used] = append(users[used], name)
				}
			})
			if _, isFunction := declaration.(*ast.FuncDecl); path == uustestPath && isFunction && isEntry(name) {
				calling[name] = true
			}
		})
	}
	for _, name := range direct {
		mark(name)
	}
	c[path] = callingPackage{p.Name, calling}
	return calling
}

// isEntry reports whether a function of uustest tests something.
func isEntry(name string) bool { return hasPrefix(name, "Check") || hasPrefix(name, fuzzPrefix) }

// unqualified is the qualifier of a name that has none, as in an import.
const unqualified = "."

// importedBy returns the names that lead to uustest, by their qualifier in the file.
func (c callers) importedBy(file *ast.File) map[string]nameSet {
	imported := map[string]nameSet{}
	for _, spec := range file.Imports {
		path, _ := strconv.Unquote(spec.Path.Value) // The parser has checked it.
		p := c[importPath(path)]
		if spec.Name != nil {
			p.name = spec.Name.Name
		}
		if imported[p.name] == nil {
			imported[p.name] = nameSet{}
		}
		maps.Copy(imported[p.name], p.calling)
	}
	return imported
}

// eachDeclaration gives a method under the name of its type.
func eachDeclaration(file *ast.File, visit func(name string, declaration ast.Node)) {
	ast.Inspect(file, func(node ast.Node) bool {
		switch d := node.(type) {
		case *ast.FuncDecl:
			if d.Recv == nil {
				visit(d.Name.Name, d)
			} else {
				eachUse(d.Recv, func(_, receiver string) { visit(receiver, d) })
			}
		case *ast.TypeSpec:
			visit(d.Name.Name, d)
		case *ast.ValueSpec:
			for _, name := range d.Names {
				visit(name.Name, d)
			}
		default:
			return true
		}
		return false
	})
}

// eachUse gives each name in the node, but for those of fields, methods and parameters.
func eachUse(node ast.Node, visit func(qualifier, name string)) {
	ast.Inspect(node, func(node ast.Node) bool {
		switch e := node.(type) {
		case *ast.Ident:
			visit(unqualified, e.Name)
		case *ast.Field:
			eachUse(e.Type, visit)
		case *ast.SelectorExpr:
			if qualifier, ok := e.X.(*ast.Ident); ok {
				visit(qualifier.Name, e.Sel.Name)
			}
			eachUse(e.X, visit)
		default:
			return true
		}
		return false
	})
}
