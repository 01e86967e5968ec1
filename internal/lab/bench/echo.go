package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"
)

// echo answers each line with itself and a line that holds a full stop.
func echo(r io.Reader, w io.Writer) error {
	var answer []byte
	lines := bufio.NewScanner(r)
	for lines.Scan() {
		answer = append(append(answer[:0], lines.Bytes()...), "\n.\n"...)
		if _, err := w.Write(answer); err != nil {
			return err
		}
	}
	return lines.Err()
}

// ping sends a child that echoes one line at a time, and prints the rate.
func ping() error {
	const lines = 500_000
	line := []byte("A 0802000105a104038090a37004813130307e03046869\n")
	self, err := os.Executable()
	if err != nil {
		return err
	}
	child := exec.Command(self, "-part=echo")
	in, inErr := child.StdinPipe()
	out, outErr := child.StdoutPipe()
	if err := errors.Join(inErr, outErr, child.Start()); err != nil {
		return err
	}
	answers, start := bufio.NewReader(out), time.Now()
	for i := 0; i < lines && err == nil; i++ {
		if _, err = in.Write(line); err == nil {
			_, err = answers.Discard(len(line) + len(".\n"))
		}
	}
	fmt.Printf("%.0f lines/s\n", per(lines, time.Since(start)))
	return errors.Join(err, in.Close(), child.Wait())
}
