package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"go/token"
	"os"
	"path/filepath"
	"slices"
)

// An operator is one of gremlins' kinds of mutation, by the name in its report.
type operator string

type replacements map[token.Token]token.Token

// operators says what each one does. Gremlins reports a mutant's place and operator,
// but not its new token.
var operators = map[operator]struct {
	// flag turns on an operator that is off by default.
	flag string
	replacements
}{
	"ARITHMETIC_BASE":       {"", replacements{token.ADD: token.SUB, token.SUB: token.ADD, token.MUL: token.QUO, token.QUO: token.MUL, token.REM: token.MUL}},
	"CONDITIONALS_BOUNDARY": {"", replacements{token.LSS: token.LEQ, token.LEQ: token.LSS, token.GTR: token.GEQ, token.GEQ: token.GTR}},
	"CONDITIONALS_NEGATION": {"", replacements{
		token.EQL: token.NEQ, token.NEQ: token.EQL, token.LSS: token.GEQ, token.GEQ: token.LSS, token.GTR: token.LEQ, token.LEQ: token.GTR,
	}},
	"INCREMENT_DECREMENT": {"", replacements{token.INC: token.DEC, token.DEC: token.INC}},
	"INVERT_NEGATIVES":    {"", replacements{token.SUB: token.ADD}},
	"INVERT_LOGICAL":      {"--invert-logical", replacements{token.LAND: token.LOR, token.LOR: token.LAND}},
	"INVERT_LOOPCTRL":     {"--invert-loopctrl", replacements{token.BREAK: token.CONTINUE, token.CONTINUE: token.BREAK}},
	"INVERT_BITWISE": {"--invert-bitwise", replacements{
		token.AND: token.OR, token.OR: token.AND, token.XOR: token.AND, token.AND_NOT: token.AND, token.SHL: token.SHR, token.SHR: token.SHL,
	}},
	"INVERT_ASSIGNMENTS": {"--invert-assignments", replacements{
		token.ADD_ASSIGN: token.SUB_ASSIGN, token.SUB_ASSIGN: token.ADD_ASSIGN,
		token.MUL_ASSIGN: token.QUO_ASSIGN, token.QUO_ASSIGN: token.MUL_ASSIGN, token.REM_ASSIGN: token.REM_ASSIGN,
	}},
	"INVERT_BWASSIGN": {"--invert-bwassign", replacements{
		token.AND_ASSIGN: token.OR_ASSIGN, token.OR_ASSIGN: token.AND_ASSIGN, token.XOR_ASSIGN: token.AND_ASSIGN,
		token.AND_NOT_ASSIGN: token.AND_ASSIGN, token.SHL_ASSIGN: token.SHR_ASSIGN, token.SHR_ASSIGN: token.SHL_ASSIGN,
	}},
	removeSelfAssignments: {"--remove-self-assignments", nil},
}

const removeSelfAssignments operator = "REMOVE_SELF_ASSIGNMENTS"

func (o operator) replace(t token.Token) (token.Token, bool) {
	if o == removeSelfAssignments {
		return token.ASSIGN, true
	}
	to, ok := operators[o].replacements[t]
	return to, ok
}

func (o operator) isDefault() bool { return operators[o].flag == "" }

// A listing is one mutant of gremlins' report.
type listing struct {
	File         string
	Line, Column int
	Type         operator
}

// list returns every mutant that gremlins finds in a package, in the order of the source.
func (r *run) list(ctx context.Context, dir string) (all []listing, _ error) {
	report := filepath.Join(r.out, "gremlins-"+dir+".json")
	args := []string{"unleash", "--dry-run", "--workers=1", "--output", report, "./" + dir}
	for _, o := range operators {
		if o.flag != "" {
			args = append(args, o.flag)
		}
	}
	// Even a dry run measures the coverage of the tests, which has no say here.
	if _, err := output(ctx, []string{"GOFLAGS=" + os.Getenv("GOFLAGS") + " -buildvcs=false -run=^$ -vet=off"}, r.gremlins, args...); err != nil {
		return nil, err
	}
	var found struct {
		Files []struct {
			Name      string `json:"file_name"`
			Mutations []listing
		}
	}
	text, err := os.ReadFile(report)
	if err == nil {
		err = json.Unmarshal(text, &found)
	}
	if err != nil {
		return nil, fmt.Errorf("the report of gremlins: %w", err)
	}
	for _, f := range found.Files {
		if f.Name == "state.go" {
			continue // It only tells the walk's states apart, and has no part in signalling.
		}
		for _, l := range f.Mutations {
			l.File = dir + "/" + f.Name
			all = append(all, l)
		}
	}
	slices.SortFunc(all, func(a, b listing) int {
		return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line, a.Column-b.Column, cmp.Compare(a.Type, b.Type))
	})
	return all, nil
}
