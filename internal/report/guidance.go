package report

import "fmt"

// Stored says how a guided search changed its corpus. Folder is empty if it had none.
type Stored struct {
	Folder         string
	Added, Dropped int
	Err            error
}

// guidanceRemarks returns what following the target's coverage came to.
func (r *Run) guidanceRemarks() []string {
	g, stored := r.Guidance, r.Stored
	switch {
	case g == nil:
		return nil
	case g.Edges+g.Features == 0:
		return []string{"Coverage: the target declares it but reported none, so nothing guided the search. Is its code instrumented?"}
	}
	reached := fmt.Sprintf("Coverage: %s and %s reached, with %s; %s kept.",
		Count(g.Edges, "edge"), Count(g.Features, "feature"), Count(g.Mutants, "mutant"), Count(len(g.Kept), "new scenario"))
	switch {
	case stored.Err != nil:
		return []string{reached, fmt.Sprintf("The corpus could not be brought up to date: %v", stored.Err)}
	case stored.Folder != "":
		return []string{reached, fmt.Sprintf("Stored in %s: %d added, %d dropped as redundant.", stored.Folder, stored.Added, stored.Dropped)}
	}
	return []string{reached + " To store them, give --corpus."}
}

type coverageJSON struct {
	Edges    int `json:"edges"`
	Features int `json:"features"`
	Mutants  int `json:"mutants"`
	Kept     int `json:"kept"`
	Stored   int `json:"stored"`
	Dropped  int `json:"dropped"`
	// StoreError says why the corpus could not be brought up to date.
	StoreError string `json:"store_error,omitempty"`
}

func (r *Run) coverageJSON() *coverageJSON {
	g := r.Guidance
	if g == nil {
		return nil
	}
	j := &coverageJSON{Edges: g.Edges, Features: g.Features, Mutants: g.Mutants, Kept: len(g.Kept), Stored: r.Stored.Added, Dropped: r.Stored.Dropped}
	if r.Stored.Err != nil {
		j.StoreError = r.Stored.Err.Error()
	}
	return j
}
