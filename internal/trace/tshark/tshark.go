// Package tshark runs Wireshark's tshark on what this project has no dissector for.
package tshark

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"os/exec"
	"strings"
)

// A Program is the path of tshark.
type Program string

// Find returns the tshark on the PATH, or "".
func Find() Program {
	path, err := exec.LookPath("tshark")
	if err != nil {
		return ""
	}
	return Program(path)
}

// An Input is a capture: a file, or else a stream of pcapng.
type Input struct {
	Path   string
	Stream io.Reader
}

// A Field is one value of a packet. A name that ends in _raw has the octets of a protocol, in hex.
type Field struct{ Name, Value string }

// Dissect calls visit for each packet that passes a display filter, with its wanted fields in order.
func (p Program) Dissect(ctx context.Context, in Input, filter string, wanted map[string]bool, visit func([]Field) error) error {
	return p.run(ctx, in, []string{"-Y", filter, "-T", "json", "-x"}, func(out io.Reader) error { return ReadJSON(out, wanted, visit) })
}

// ReadJSON reads what tshark writes with -T json. That has a member to a line,
// and reading it so keeps repeated names and their order.
func ReadJSON(r io.Reader, wanted map[string]bool, visit func([]Field) error) error {
	var fields []Field
	var opened string // the name of the array that the line before opened
	lines := newScanner(r)
	for lines.Scan() {
		first, rest, _ := bytes.Cut(bytes.TrimPrefix(bytes.TrimSpace(lines.Bytes()), []byte(`"`)), []byte(`"`))
		switch {
		case opened != "":
			fields, opened = append(fields, Field{opened, string(first)}), ""
		case !bytes.HasPrefix(rest, []byte(": ")):
		case string(first) == "_source" && len(fields) > 0:
			if err := visit(fields); err != nil {
				return err
			}
			fields = nil
		case !wanted[string(first)]:
		case bytes.HasPrefix(rest, []byte(": [")):
			opened = string(first)
		default:
			fields = append(fields, Field{string(first), string(bytes.Trim(rest[1:], ` ",`))})
		}
	}
	if lines.Err() != nil || len(fields) == 0 {
		return lines.Err()
	}
	return visit(fields)
}

// Survey calls visit for each packet, with its protocols from the outermost in.
func (p Program) Survey(ctx context.Context, in Input, visit func(protocols []string)) error {
	return p.run(ctx, in, []string{"-T", "fields", "-e", "frame.protocols"}, func(out io.Reader) error {
		lines := newScanner(out)
		for lines.Scan() {
			visit(strings.Split(lines.Text(), ":"))
		}
		return lines.Err()
	})
}

func newScanner(r io.Reader) *bufio.Scanner {
	const maxLine = 16 << 20
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, maxLine)
	return lines
}

func (p Program) run(ctx context.Context, in Input, args []string, read func(out io.Reader) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if in.Path == "" {
		in.Path = "-"
	}
	// Without -n, tshark would ask the DNS about the addresses in the capture.
	cmd := exec.CommandContext(ctx, string(p), append([]string{"-n", "-r", in.Path}, args...)...)
	var complaints tail
	cmd.Stdin, cmd.Stderr = in.Stream, &complaints
	out, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	if err := read(out); err != nil {
		cancel()
		_ = cmd.Wait() // it can only say that it was killed
		return err
	}
	if err := cmd.Wait(); err != nil {
		if _, complaint, found := strings.Cut(string(complaints), "tshark: "); found {
			complaint = strings.ReplaceAll(complaint, fmt.Sprintf(` "%s"`, in.Path), "")
			return fmt.Errorf("%+.200q", strings.Join(strings.Fields(complaint), " "))
		}
		return err
	}
	return nil
}

// A tail keeps the end of what is written to it.
type tail []byte

func (t *tail) Write(p []byte) (int, error) {
	const size = 2048
	*t = append(*t, p...)
	*t = (*t)[max(len(*t)-size, 0):]
	return len(p), nil
}
