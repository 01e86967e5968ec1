package main

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/lab/mutant"
)

// testMain joins a package's tests in the switched build, to print the mutants that they touch.
const testMain = `package %s_test

import (
	"fmt"
	"testing"

	"` + switches + `"
)

func TestMain(m *testing.M) {
	mutant.Fuel = 1 << 62
	m.Run()
	for id, touched := range mutant.Touched {
		if touched {
			fmt.Println("touched", id)
		}
	}
}
`

// unitTests are a package's own tests. They never kill a mutant: they only witness
// that it changes behaviour.
type unitTests struct {
	dir, program string
	// touching is nil if every test is to be run.
	touching map[mutant.ID][]string
}

// survey notes which test touches which mutant. With every switch off they must all
// pass, which also shows that the switches have not changed the code.
func (u *unitTests) survey(ctx context.Context) error {
	u.touching = map[mutant.ID][]string{}
	names, _, _, err := limited(ctx, u.dir, nil, u.program, "-test.list=^(Test|Example|Fuzz)")
	if err != nil {
		return err
	}
	for name := range strings.Lines(names) {
		if name = strings.TrimSpace(name); strings.HasPrefix(name, "touched ") {
			continue
		}
		stdout, stderr, status, err := limited(ctx, u.dir, nil, u.program, "-test.run=^"+name+"$")
		if err != nil {
			return err
		} else if status != 0 {
			return fmt.Errorf("%s of %s fails with no mutant on:\n%s%s", name, u.dir, stdout, stderr)
		}
		for line := range strings.Lines(stdout) {
			if text, ok := strings.CutPrefix(strings.TrimSpace(line), "touched "); ok {
				id, _ := strconv.Atoi(text)
				u.touching[mutant.ID(id)] = append(u.touching[mutant.ID(id)], name)
			}
		}
	}
	return nil
}

// failure returns the first test that fails on a mutant, if one does.
func (u *unitTests) failure(ctx context.Context, id mutant.ID) (string, error) {
	args := []string{u.program, "-test.failfast"}
	if names := u.touching[id]; len(names) > 0 {
		args = append(args, "-test.run=^("+strings.Join(names, "|")+")$")
	} else if u.touching != nil {
		return "", nil
	}
	stdout, _, status, err := limited(ctx, u.dir, switchOn(id), args...)
	if status == 0 {
		return "", err
	}
	if _, rest, named := strings.Cut(stdout, "--- FAIL: "); named {
		return strings.Fields(rest)[0], err
	}
	return "crash", err
}

func switchOn(id mutant.ID) []string { return []string{fmt.Sprint(mutant.Variable, "=", id)} }
