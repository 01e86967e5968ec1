package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"time"
)

const (
	program = "bin/uusfuzz"
	// messagesPerCall is how many the users send in the call of bin/libpri-peer.
	messagesPerCall = 6
	captureMessages = 1_000_000
)

func rows(capture string) []row {
	libpri := reported("calls/s", "bin/libpri-peer")
	libpriMessages := func() (rate, error) {
		calls, err := libpri()
		return calls * messagesPerCall, err
	}
	self, _ := os.Executable() // Without it the row is left out.
	return []row{
		{"exchange", "libpri", "calls", reported("calls/s", "bin/exchange.test", "-test.run=^$", "-test.bench=CallWithUserData"), libpri},
		{"check", "libpri", "messages", check(oneCore, 1, "--runs=150000"), libpriMessages},
		{"audit", "tshark", "messages", timed(captureMessages, program, "audit", "--json", capture),
			timed(captureMessages, "tshark", "-n", "-r", capture, "-T", "fields", "-e", "q931.message_type", "-e", "q931.user.string")},
		{"check over exec:", "bare echo", "lines", check(oneCore, 1, "--runs=20000", "--target=exec:"+program+" serve"), reported("lines/s", self, "-part=ping")},
		{"check with two jobs", "one job", "messages", check(exec.Command, 2, "--runs=600000"), check(exec.Command, 1, "--runs=300000")},
	}
}

// oneCore is [exec.Command] for a program that, with its children, has one core.
func oneCore(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	if taskset, err := exec.LookPath("taskset"); err == nil && cmd.Err == nil {
		if _, cmd.Err = os.Stat(cmd.Path); cmd.Err == nil {
			cmd = exec.Command(taskset, append([]string{"-c", "0", name}, args...)...)
		}
	}
	cmd.Env = append(os.Environ(), "GOMAXPROCS=1")
	return cmd
}

func output(cmd *exec.Cmd) ([]byte, time.Duration, error) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	start := time.Now()
	out, err := cmd.Output()
	if err != nil {
		return nil, 0, fmt.Errorf("%s: %w\n%s", cmd, err, &stderr)
	}
	return out, time.Since(start), nil
}

func per(count int, d time.Duration) rate { return rate(float64(count) / d.Seconds()) }

// reported measures a program that prints its own figure, followed by the unit.
func reported(unit, name string, args ...string) measure {
	figure := regexp.MustCompile(`([\d.]+) ` + unit)
	return func() (rate, error) {
		out, _, err := output(oneCore(name, args...))
		if err != nil {
			return 0, err
		}
		match := figure.FindSubmatch(out)
		if match == nil {
			return 0, fmt.Errorf("%s printed no %s", name, unit)
		}
		n, err := strconv.ParseFloat(string(match[1]), 64)
		return rate(n), err
	}
}

// timed measures a whole program that handles so many messages.
func timed(messages int, name string, args ...string) measure {
	return func() (rate, error) {
		_, took, err := output(oneCore(name, args...))
		return per(messages, took), err
	}
}

// check measures a whole run of check by the lines that it sends, resets included.
func check(command func(string, ...string) *exec.Cmd, jobs int, args ...string) measure {
	args = append([]string{"check", "--json", "--seed=1", "--jobs=" + strconv.Itoa(jobs)}, args...)
	return func() (rate, error) {
		out, took, err := output(command(program, args...))
		if err != nil {
			return 0, err
		}
		var counts struct{ Sequences, Steps int }
		err = json.Unmarshal(out, &counts)
		return per(counts.Sequences+counts.Steps, took), err
	}
}

func writeCapture(path string) error {
	_, _, err := output(exec.Command("bin/audit.test", "-test.run=^$", "-test.bench=Audit/open=10$", "-test.benchtime=1x",
		"-messages", strconv.Itoa(captureMessages), "-capture", path))
	return err
}
