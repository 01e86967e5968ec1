package main

import (
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/uusfuzz/uusfuzz/ci/kit"
)

// catalogue has a prelude, and then a section for each planting. Its heading gives a name,
// and the number of faults if that is not one.
//
//go:embed faults.txt
var catalogue string

const receiveLine = "void uus_receive(char interface, const uint8_t *message, size_t size) {\n"

// A planting is code for the start of uus_receive.
type planting struct {
	name, code string
	faults     int
}

func plantings() (all []planting) {
	sections := strings.Split(catalogue, "//== ")
	for _, section := range sections[1:] {
		heading, code, _ := strings.Cut(section, "\n")
		name, count, _ := strings.Cut(heading, " ")
		faults, err := strconv.Atoi(count)
		if err != nil {
			faults = 1
		}
		all = append(all, planting{name, sections[0] + code, faults})
	}
	return all
}

// build writes the C kit into dir with the planting, and returns the path of its adapter.
func (p planting) build(dir string, makeArgs ...string) (string, error) {
	if _, err := kit.Write("c", dir, "uusfuzz"); err != nil {
		return "", err
	}
	path := filepath.Join(dir, "stack.c")
	toy, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	before, after, found := strings.Cut(string(toy), receiveLine)
	if !found {
		return "", fmt.Errorf("the kit's stack.c has no line %q", receiveLine)
	}
	if err := os.WriteFile(path, []byte(before+receiveLine+p.code+after), 0o666); err != nil {
		return "", err
	}
	if out, err := exec.Command("make", append([]string{"-C", dir}, makeArgs...)...).CombinedOutput(); err != nil {
		return "", fmt.Errorf("%s: %w\n%s", p.name, err, out)
	}
	return filepath.Join(dir, "adapter"), nil
}
