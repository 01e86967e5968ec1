package target

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestCoverageIsDeclaredAndRead(t *testing.T) {
	p := ready(t, scripted("read", "say coverage\n.\n", "ok",
		"read", "say edges a.c:1 b\r\nedges\nfeatures 7\nedges c\n.\n",
		"read", "say compared 6869 4944\ncompared 00 FF site\ncompared 01 0203 site 4\n.\n"))
	if !p.Describe().Coverage || ready(t, served()).Describe().Coverage {
		t.Error("only the adapter that says so has coverage")
	}
	coverage, err := p.Coverage()
	if diff := cmp.Diff(Coverage{Edges: []Point{"a.c:1", "b", "c"}, Features: []Point{"7"}}, coverage); diff != "" || err != nil {
		t.Error(err, diff)
	}
	comparisons, err := p.Comparisons()
	want := []Comparison{{"hi", "ID", "", 0}, {"\x00", "\xff", "site", 0}, {"\x01", "\x02\x03", "site", 4}}
	if diff := cmp.Diff(want, comparisons); diff != "" || err != nil {
		t.Error(err, diff)
	}
}

func TestABadLineOfCoverageIsAnError(t *testing.T) {
	_, err := ready(t, afterReset("read", "say edge 1\n.\n")).Coverage()
	wantOrdinary(t, err, `"edge 1"`, `expected "edges WORD`)
	for _, line := range []string{"compared 61", "compared 6 61", "compared 61 62 site -1", "compared 61 62 site 1 more", "edges 61 62"} {
		_, err := ready(t, afterReset("read", "say "+line+"\n.\n")).Comparisons()
		wantOrdinary(t, err, line, `expected "compared HEX HEX"`)
	}
}

func TestAnExitInCoverageCountsInTheNextReset(t *testing.T) {
	p := ready(t, afterReset("read", "exit"))
	_, coverageErr := p.Coverage()
	if _, err := p.Comparisons(); err != nil || coverageErr != nil {
		t.Fatal(coverageErr, err)
	}
	wantFailure(t, reset(p), Failure{Kind: Exited, Reason: "exit status 3"})
	mustReset(t, p)
}

func FuzzCoverageLine(f *testing.F) {
	for _, line := range []string{"edges a b", "features", "compared 61 62 site 3", "compared 61 62"} {
		f.Add([]byte(line))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		var coverage Coverage
		coverageErr := coverage.parseLine(line)
		c, err := parseComparison(line)
		if err == nil && (coverageErr == nil || c.Had == "" || c.Wanted == "" || c.Turn < 0) {
			t.Errorf("%q gives %+v and %+v", line, coverage, c)
		}
	})
}
