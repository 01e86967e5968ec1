package trace

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"

	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
	"github.com/uusfuzz/uusfuzz/internal/trace/tshark"
)

// MaxForeign is the size of the largest file in a format that only tshark reads.
// It goes through a temporary file, because tshark reads few formats from a pipe.
const MaxForeign = 2 << 30

// foreignPort stands for all interfaces of such a file.
var foreignPort = &port{}

// isVendorText reports whether head starts one of the text formats that tshark reads.
func isVendorText(head []byte) bool {
	head = head[:min(len(head), 2048)]
	for _, sign := range []string{
		"+---------+---------------+----------+", // Tektronix K12
		"Session Transcript",                     // Catapult DCT2000
		"T O S H I B A",
		"<traceCollecFile", // 3GPP 32.423
		"<dump>",           // Gammu
	} {
		if bytes.Contains(head, []byte(sign)) {
			return true
		}
	}
	return false
}

// commonFiles are what people hand over by mistake, by their first octets.
var commonFiles = []struct{ magic, name string }{
	{"PK\x03\x04", "a zip archive"},
	{"7z\xbc\xaf", "a 7-Zip archive; unpack it first"},
	{"Rar!", "a RAR archive; unpack it first"},
	{"\x04\x22\x4d\x18", "compressed with LZ4; unpack it first"},
	{"\x1f\x9d", "compressed with compress; unpack it first"},
	{"LPKSHHRH", "a journal of systemd; give the output of: journalctl --file FILE --all -o json"},
	{"{\\rtf", "a document in rich text; save it as plain text"},
	{"\x00\x05\x16\x07", "the resource fork of a Mac's file"},
	{"go test fuzz v1", "a seed of a fuzzer"},
	{"%PDF", "a PDF document"},
	{"\x89PNG", "a PNG image"},
	{"\xff\xd8\xff", "a JPEG image"},
	{"\x7fELF", "a program"},
}

// ownReport finds an earlier report, which may lie beside its traces and shows their octets.
var ownReport = regexp.MustCompile(`· uusfuzz \w+</title>|<testsuites name="uusfuzz `)

func commonFile(head []byte) string {
	for _, file := range commonFiles {
		if bytes.HasPrefix(head, []byte(file.magic)) {
			return file.name
		}
	}
	if ascii.At(head, 0) == '<' && ownReport.Match(head) {
		return "a report of uusfuzz"
	}
	return ""
}

// describeFile says what a file is, and whether that rules out a trace.
func describeFile(head []byte) (what string, sure bool) {
	const tarMagicAt = 257
	switch {
	case commonFile(head) != "":
		return commonFile(head), true
	case bytes.HasPrefix(head[min(tarMagicAt, len(head)):], []byte("ustar")):
		return "a tar archive", true
	case len(bytes.Trim(head, "\x00")) == 0:
		return "binary data that starts with nothing but zeros", true
	case isVendorText(head):
		return "a vendor's trace in text", false
	}
	return fmt.Sprintf("binary data that starts with % x", head[:min(len(head), 8)]), false
}

// readForeign has tshark read a whole file.
func (c *capture) readForeign(ctx context.Context, r io.Reader, head []byte) error {
	what, sure := describeFile(head)
	switch {
	case sure:
		return fmt.Errorf("%w: it is %s", ErrUnknownFormat, what)
	case c.backlog.program == "":
		return fmt.Errorf("%w: it is %s, and all of it was left unread; "+
			"if it is in a vendor's capture format, tshark would read it, but is not installed", ErrUnknownFormat, what)
	}
	file, err := os.CreateTemp("", "uusfuzz-trace-")
	if err != nil {
		return fmt.Errorf("copying the trace for tshark: %w", err)
	}
	defer func() { _, _ = file.Close(), os.Remove(file.Name()) }()
	in := tshark.Input{Path: file.Name()}

	// The start of a large file is tried first, so that one of no known kind is refused quickly.
	const trial = 4 * MaxRecord
	var damage error
	for _, size := range []int64{trial, MaxForeign - trial + 1} {
		_, err := io.CopyN(file, r, size)
		switch {
		case err == nil && size != trial:
			return fmt.Errorf("%w: a file that only tshark reads may have %d octets", ErrLimit, int64(MaxForeign))
		case err != nil && !errors.Is(err, io.EOF):
			return fmt.Errorf("copying the trace for tshark: %w", err)
		}
		if damage = c.survey(ctx, in); c.Frames == 0 {
			if damage == nil {
				damage = errors.New("no frames")
			}
			return errors.Join(ctx.Err(), fmt.Errorf("%w: it is %s, and tshark cannot read it either (%w)", ErrUnknownFormat, what, damage))
		}
		if err != nil {
			break
		}
	}
	c.Format = "a format that tshark reads"
	err = c.backlog.program.Dissect(ctx, in, wantedPackets, wantedFields, func(fields []tshark.Field) error {
		c.readWholeFrame(fields, packet(fields).number())
		return c.err
	})
	if err != nil && c.err == nil {
		c.warnf("the capture is cut short or damaged after %s; tshark says %v", plural(c.Frames, "whole frame"), err)
	}
	return ctx.Err()
}

// survey counts a file's frames by their innermost protocol.
func (c *capture) survey(ctx context.Context, in tshark.Input) error {
	c.Frames, c.Other = 0, nil
	return c.backlog.program.Survey(ctx, in, func(protocols []string) {
		c.Frames++
		if n := len(protocols); n > 1 && protocols[n-1] == "data" {
			protocols = protocols[:n-1]
		}
		if kind := protocols[len(protocols)-1]; kind != "q931" && kind != "isup" && !slices.Contains(protocols, "sip") {
			c.other(kind)
		}
	})
}

// readWholeFrame delivers the call control that tshark has found in a frame of a whole file.
func (c *capture) readWholeFrame(p packet, number int) (found bool) {
	it := item{Message{Frame: number, Time: p.time(), TEI: NoTEI}, "link", foreignPort}
	if p.integer("frame.cap_len") < p.integer("frame.len") {
		it.m.Marks = Incomplete
	}
	c.reach(it.m.Time)
	return c.readDissected(&it, p)
}

// hasDissectedOctets reports whether a text is the output of tshark -T json -x.
func hasDissectedOctets(head []byte) bool {
	return bytes.Contains(head, []byte(`"_source": {`)) && bytes.Contains(head, []byte(`"frame_raw": [`))
}

// readDissection reads such a text.
func (c *capture) readDissection(r io.Reader) error {
	c.Format = "tshark's JSON"
	err := tshark.ReadJSON(r, wantedFields, func(fields []tshark.Field) error {
		if c.Frames = max(c.Frames+1, packet(fields).number()); !c.readWholeFrame(fields, c.Frames) {
			c.other("other frames")
		}
		return c.err
	})
	if err != nil && c.err == nil {
		c.warnf("the JSON is damaged after %s, and the rest is unread", plural(c.Frames, "frame"))
	}
	return nil
}
