package main

import (
	"fmt"
	"go/ast"
	"go/token"
	"maps"
	"slices"
	"strings"
	"testing"
)

// formsMutations returns every mutant of the sample, as gremlins would list them.
func formsMutations(t *testing.T) []*mutation {
	t.Helper()
	s, err := loadSource(token.NewFileSet(), "forms", []string{"testdata/forms.go"}, nil)
	if err != nil {
		t.Fatal(err)
	}
	var listings []listing
	for n := range ast.Preorder(s.files[0].File) {
		from, pos := tokenOf(n)
		for _, o := range slices.Sorted(maps.Keys(operators)) {
			if from == nil || o == removeSelfAssignments && (*from < token.ADD_ASSIGN || *from > token.AND_NOT_ASSIGN) {
				continue
			}
			if _, ok := o.replace(*from); ok {
				at := s.fset.Position(pos)
				listings = append(listings, listing{at.Filename, at.Line, at.Column, o})
			}
		}
	}
	all, err := s.mutations(listings, 0)
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func TestWhatCannotBeSwitched(t *testing.T) {
	all := formsMutations(t)
	all[0].file.switched(all)
	var got []string
	for _, m := range all {
		if !m.Switched {
			got = append(got, fmt.Sprintf("%s, viable: %t", strings.TrimPrefix(m.Name, "testdata/forms.go"), m.Viable))
		}
	}
	want := []string{
		": 1 [<< to >>] 7, viable: true",
		": 1 [+ to -] 2, viable: false",
		": 0 [+ to -] 1, viable: false",
		` F: "a" [+ to -] "b", viable: false`,
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

const comparison = `package main

import (
	"fmt"

	"` + switches + `"
)

func results(f func(a, b int) [8]int) (text string) {
	for n := range 49 {
		func() {
			defer func() { text += fmt.Sprint(recover()) }()
			text += fmt.Sprint(f(n/7-2, n%7-2))
		}()
	}
	return text
}

func compare(id mutant.ID, compiled func(a, b int) [8]int) {
	mutant.Active, mutant.Touched[id] = 0, false
	original, touched := results(F), mutant.Touched[id]
	mutant.Active = id
	if want := results(compiled); results(F) != want || want != original && !touched {
		fmt.Println(id)
	}
}
`

// One program holds the switched function, and each mutant as a function of its own.
func TestSwitchesActAsCompiledMutants(t *testing.T) {
	all := formsMutations(t)
	f := all[0].file
	function := f.Decls[len(f.Decls)-1].(*ast.FuncDecl)
	literal := &ast.FuncLit{Type: function.Type, Body: function.Body}
	switched := strings.Replace(f.switched(all), "package forms", "package main", 1)
	program, compared := comparison+"func main() {\ncompare(0, func"+f.between(function.Name.End(), function.End())+")\n", 0
	for _, m := range all {
		// Counting down, the loop would not end.
		if m.Switched && m.node.Pos() > function.Pos() && !strings.HasSuffix(m.Name, " i [++ to --]") {
			program += fmt.Sprintf("compare(%d, %s)\n", m.ID, m.printed(literal))
			compared++
		}
	}
	b, err := newBuild(t.TempDir(), map[string]string{"forms/main.go": program + "}\n", "forms/forms.go": switched})
	if err != nil {
		t.Fatal(err)
	}
	path, err := b.program(t.Context(), "forms")
	if err != nil {
		t.Fatal(err)
	}
	if differing, err := output(t.Context(), nil, path); err != nil || differing != "" || compared < 30 {
		t.Errorf("of %d mutants, these differ: %q; error %v", compared, differing, err)
	}
}
