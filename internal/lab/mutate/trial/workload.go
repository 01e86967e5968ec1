package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/lab/mutant"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck/chaos"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// A testCase is one sequence. In the stage Octets, its tape is one bare message.
type testCase struct {
	profile     *profile.Profile
	role        codec.Side
	seed, index uint64
	tape        tape
}

func (c *testCase) random() *rand.Rand { return rand.New(rand.NewPCG(c.seed, c.index)) }

// scenario returns the sequence that check has at the same seed and index, or a chaotic one.
func (c *testCase) scenario(stage mutant.Stage, d target.Description) *scenario.Scenario {
	if stage == mutant.Chaos {
		return chaos.Generate(c.random(), c.profile)
	}
	return props.Generate(c.random(), c.profile, d)
}

// A workload is the cases of a stage, in three files: the cases end to end, where
// each one ends, and for each mutant a row with a bit for each case that touches it.
type workload struct {
	stage          mutant.Stage
	cases, touched *os.File
	ends           []byte
}

const offsetSize = 8

func pathOf(dir string, stage mutant.Stage, part string) string {
	return filepath.Join(dir, string(stage)+"."+part)
}

func openWorkload(dir string, stage mutant.Stage) (w *workload, err error) {
	w = &workload{stage: stage}
	if w.ends, err = os.ReadFile(pathOf(dir, stage, "ends")); err == nil {
		w.cases, err = os.Open(pathOf(dir, stage, "cases"))
	}
	if err == nil {
		w.touched, err = os.Open(pathOf(dir, stage, "touched"))
	}
	return w, err
}

func (w *workload) size() int { return len(w.ends)/offsetSize - 1 }

func (w *workload) read(n int) (*testCase, error) {
	if n < 0 || n >= w.size() {
		return nil, errors.New("there is no such case")
	}
	from, to := binary.BigEndian.Uint64(w.ends[n*offsetSize:]), binary.BigEndian.Uint64(w.ends[(n+1)*offsetSize:])
	b := make([]byte, to-from)
	if _, err := w.cases.ReadAt(b, int64(from)); err != nil {
		return nil, err
	}
	return &testCase{profile.All()[b[0]], codec.Side(b[1]), binary.BigEndian.Uint64(b[2:]), binary.BigEndian.Uint64(b[10:]), b[18:]}, nil
}

// touching returns the cases that touch a mutant, or all for mutant 0.
func (w *workload) touching(id mutant.ID) (cases []int, err error) {
	row := make([]byte, (w.size()+7)/8)
	_, err = w.touched.ReadAt(row, int64(id)*int64(len(row)))
	for n := range w.size() {
		if id == 0 || row[n/8]&(1<<(n%8)) != 0 {
			cases = append(cases, n)
		}
	}
	return cases, err
}

// A writer makes a workload.
type writer struct {
	dir    string
	stage  mutant.Stage
	file   *os.File
	cases  *bufio.Writer
	ends   []byte
	offset uint64
	count  int
	rows   [][]byte
}

func newWriter(dir string, stage mutant.Stage, mutants mutant.ID) (*writer, error) {
	file, err := os.Create(pathOf(dir, stage, "cases"))
	return &writer{dir: dir, stage: stage, file: file, cases: bufio.NewWriter(file), ends: make([]byte, offsetSize), rows: make([][]byte, mutants+1)}, err
}

// atStart holds the mutants in the initial values of variables, which touch every case.
var atStart = mutant.Touched

// mark notes that the case n touches what has been touched since untouch.
func (w *writer) mark(n int) {
	for id := range w.rows {
		if len(w.rows[id]) <= n/8 {
			w.rows[id] = append(w.rows[id], 0)
		}
		if mutant.Touched[id] || atStart[id] {
			w.rows[id][n/8] |= 1 << (n % 8)
		}
	}
}

func untouch() { clear(mutant.Touched[:]) }

// add appends c, as touching what has been touched since untouch.
func (w *writer) add(c *testCase) {
	head := []byte{0, byte(c.role)}
	for i, p := range profile.All() {
		if p == c.profile {
			head[0] = byte(i)
		}
	}
	head = binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(head, c.seed), c.index)
	n, _ := w.cases.Write(append(head, c.tape...)) // Flush has the error.
	w.offset += uint64(n)
	w.ends = binary.BigEndian.AppendUint64(w.ends, w.offset)
	w.mark(w.count)
	w.count++
}

func (w *writer) close() error {
	var touched []byte
	for _, row := range w.rows {
		touched = append(touched, row...)
	}
	return errors.Join(w.cases.Flush(), w.file.Close(),
		os.WriteFile(pathOf(w.dir, w.stage, "ends"), w.ends, 0o666), os.WriteFile(pathOf(w.dir, w.stage, "touched"), touched, 0o666))
}
