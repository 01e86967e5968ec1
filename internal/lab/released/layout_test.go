package released

import (
	"slices"
	"strings"
	"testing"
)

// rows is the table of docs/development/README.md. A package belongs to the longest folder
// that holds it, and imports only its own folder and those of lower rows.
var rows = [][]string{
	{"examples"},
	{"cmd"},
	{"internal/lab"},
	{"ci"},
	{"."},
	{"fuzz"},
	{"internal/selfcheck"},
	{"props/uustest"},
	{"corpus"},
	{"internal/audit"},
	{"internal/report"},
	{"props"},
	{"internal/conform"},
	{"internal/finding"},
	{"internal/trace"},
	{"internal/live"},
	{"scenario"},
	{"target"},
	{"internal/hop"},
	{"exchange", "terminal", "model"},
	{"profile"},
	{"internal/codec"},
	{"internal/userdata"},
	{"codec"},
	{"internal/state", "internal/fold"},
}

func within(path, folder string) bool { return path == folder || strings.HasPrefix(path, folder+"/") }

// inModule returns the folder of one of our packages.
func inModule(importPath string) (folder string, ours bool) {
	if importPath+"/" == module {
		return ".", true
	}
	return strings.CutPrefix(importPath, module)
}

func place(path string) (folder string, row int) {
	for i, folders := range rows {
		for _, f := range folders {
			if within(path, f) && len(f) > len(folder) {
				folder, row = f, i
			}
		}
	}
	return folder, row
}

// breach returns why the one package may not import the other, or "".
func breach(from, to string) string {
	fromFolder, fromRow := place(from)
	toFolder, toRow := place(to)
	switch {
	case fromFolder == toFolder:
		return ""
	case toFolder == "internal/lab":
		return "nothing that a user runs imports the lab"
	case toRow <= fromRow:
		return "imports run down the table"
	}
	return ""
}

func TestImportsRunDownTheTable(t *testing.T) {
	for _, p := range list(t, "-e", "-tags=libpri,osmocom,gofuzz,install,measure", "./...") {
		from, _ := inModule(p.ImportPath)
		if folder, _ := place(from); folder == "" {
			t.Errorf("%s is in no folder of the table", from)
		}
		for _, path := range p.Imports {
			if to, ours := inModule(path); ours && breach(from, to) != "" {
				t.Errorf("%s imports %s, but %s", from, to, breach(from, to))
			}
		}
	}
}

func TestTheTableRefusesWhatItShould(t *testing.T) {
	for _, pair := range [][2]string{
		{"codec", "profile"}, {"exchange", "model"}, {"model/internal/network", "terminal"},
		{"props", "props/uustest"}, {"cmd/uusfuzz", "internal/lab/faults"},
	} {
		if breach(pair[0], pair[1]) == "" {
			t.Errorf("%s may import %s", pair[0], pair[1])
		}
	}
}

// Their agreement with the model would prove nothing if they shared its code or the exchange's.
func TestTheOraclesStandApart(t *testing.T) {
	for _, p := range list(t, "./internal/selfcheck/invariant", "./internal/selfcheck/basiccall") {
		if i := slices.IndexFunc(p.Imports, func(path string) bool {
			return strings.HasPrefix(path, module+"model/") || within(path, module+"exchange") || within(path, module+"terminal")
		}); i >= 0 {
			t.Errorf("%s imports %s", p.ImportPath, p.Imports[i])
		}
	}
}
