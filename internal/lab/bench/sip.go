package main

import (
	"errors"
	"math/rand"
	"os"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/lab/tracetest"
)

// sipRow writes a capture of eight calls a second through one box, and audits it.
func sipRow(path string) (_ row, err error) {
	const batches, calls = 15, 2000
	file, err := os.Create(path)
	if err != nil {
		return row{}, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	r, messages, headerLen := rand.New(rand.NewSource(1)), 0, 0
	for batch := range batches {
		sent := tracetest.SIPCalls(r, calls)
		for i := range sent {
			sent[i].Time = sent[i].Time.Add(time.Duration(batch) * 260 * time.Second)
		}
		if _, err := file.Write(tracetest.SIPOverUDP.Capture(sent)[headerLen:]); err != nil {
			return row{}, err
		}
		messages, headerLen = messages+len(sent), len(tracetest.SIPOverUDP.Capture(nil)) // The file has its header once.
	}
	return row{"audit of SIP", "tshark", "messages", timed(messages, program, "audit", "--json", path),
		timed(messages, "tshark", "-n", "-r", path, "-T", "fields", "-e", "sip.Call-ID", "-e", "sip.uui")}, nil
}
