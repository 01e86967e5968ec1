package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
)

// A tally is one column of the table.
type tally struct {
	title   string
	mutants []*mutation
}

type test func(*mutation) bool

func (t tally) count(holds test) (n int) {
	for _, m := range t.mutants {
		if holds(m) {
			n++
		}
	}
	return n
}

func (t tally) those(title string, holds test) tally {
	return tally{title, slices.DeleteFunc(slices.Clone(t.mutants), func(m *mutation) bool { return !holds(m) })}
}

type row struct {
	title string
	// With of, the row is a rate.
	holds, of test
}

func (r row) cell(t tally) string {
	if r.of == nil {
		return fmt.Sprint(t.count(r.holds))
	}
	base := t.those("", r.of)
	if len(base.mutants) == 0 {
		return "-"
	}
	n := base.count(r.holds)
	return fmt.Sprintf("%d/%d = %.1f %%", n, len(base.mutants), 100*float64(n)/float64(len(base.mutants)))
}

func survived(m *mutation) bool { return m.changed() && !m.killed() }

func rows(labels map[string]label) []row {
	labelled := func(l label) test { return func(m *mutation) bool { return survived(m) && labels[m.Name] == l } }
	without := func(left ...label) test {
		return func(m *mutation) bool { return m.killed() || m.changed() && !slices.Contains(left, labels[m.Name]) }
	}
	killed, byCheck, changed := (*mutation).killed, (*mutation).killedByCheck, (*mutation).changed
	return []row{
		{"Mutants", func(*mutation) bool { return true }, nil},
		{"Not viable", func(m *mutation) bool { return !m.Viable }, nil},
		{"No change seen", func(m *mutation) bool { return m.Viable && !m.changed() }, nil},
		{"Changed", changed, nil},
		{"Killed", killed, nil},
		{"  by check", byCheck, nil},
		{"  only by the nightly run's properties", func(m *mutation) bool { return m.killed() && !byCheck(m) }, nil},
		{"Survived", survived, nil},
		{"  labelled legal", labelled(legal), nil},
		{"  labelled basic", labelled(basic), nil},
		{"  labelled unseen", labelled(unseen), nil},
		{"  labelled gap", labelled(gap), nil},
		{"  with no label", labelled(""), nil},
		{"Killed by the whole harness, of the changed", killed, changed},
		{"  without the legal", killed, without(legal)},
		{"  without the legal, basic and unseen", killed, without(legal, basic, unseen)},
		{"Killed by check alone, of the changed", byCheck, changed},
		{"  of those that change the exchange's output", byCheck, (*mutation).changesOutput},
		{"Compiled alone, as constants", func(m *mutation) bool { return m.Viable && !m.Switched }, nil},
	}
}

// report returns the table, the survivors that have no label, and the labels that
// do not hold. Unless the run is whole, a label may be of a mutant that it left out.
func report(all []*mutation, labels map[string]label, whole bool) (_ string, held bool) {
	var text strings.Builder
	everything := tally{"both", all}
	var columns []tally
	for _, dir := range packages {
		columns = append(columns, everything.those(dir, func(m *mutation) bool { return m.Package == dir }))
	}
	columns = append(columns, everything, everything.those("default operators", func(m *mutation) bool { return m.Operator.isDefault() }))
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	line := func(title string, cell func(tally) string) {
		for _, c := range columns {
			title += "\t" + cell(c)
		}
		_, _ = fmt.Fprintln(table, title) // A strings.Builder takes everything.
	}
	line("", func(t tally) string { return t.title })
	for _, r := range rows(labels) {
		line(r.title, r.cell)
	}
	_ = table.Flush()

	held, left := true, maps.Clone(labels)
	for _, m := range all {
		switch l := labels[m.Name]; {
		case l == "" && survived(m):
			fmt.Fprintf(&text, "Survived, with no label: %s\n", m.Name)
		case l == legal && m.killed():
			held = false
			fmt.Fprintf(&text, "A false alarm, or else not legal: %s, by %s\n", m.Name, m.finding())
		case l != "" && !survived(m):
			fmt.Fprintf(&text, "Labelled, but no survivor: %s\n", m.Name)
		}
		delete(left, m.Name)
	}
	if whole {
		for _, name := range slices.Sorted(maps.Keys(left)) {
			fmt.Fprintf(&text, "Labelled, but no mutant: %s\n", name)
		}
	}
	return text.String(), held
}
