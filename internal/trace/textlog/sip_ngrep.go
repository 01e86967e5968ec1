package textlog

import (
	"bytes"
	"fmt"
	"regexp"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
	"github.com/uusfuzz/uusfuzz/internal/trace/peel"
)

// An ngrepPacket gives the lines of -W byline to a packet that ngrep showed without that. Line ends are then
// two dots, and the text follows the heading, or is indented under it and wrapped anywhere.
type ngrepPacket struct {
	// line is the heading's number, host and place. It has no number outside a packet.
	line peel.Line
	// rows are its text as it is wrapped, without blanks at their ends.
	rows [][]byte
}

const ngrepIndent, maxRows = "  ", sip.MaxHeaders / narrowest

var (
	ngrepHeading = regexp.MustCompile(`^[UT] (?:\S+ ){0,3}-> \S+(?: \[\w*\])?(?: #\d+)? ?`)
	hexRow       = regexp.MustCompile(`(?: +[0-9a-f]{2}){8} `)
	dottedEnds   = regexp.MustCompile(`\.{2,}`)
)

// take reports whether a line is a packet's. It gives read the lines of each that has ended.
func (p *ngrepPacket) take(line *peel.Line, read func(*peel.Line)) bool {
	if p.line.Number > 0 && p.isRow(line.Text) {
		p.rows = append(p.rows, bytes.TrimRight(bytes.TrimPrefix(line.Text, []byte(ngrepIndent)), " "))
		return true
	}
	p.flush(read)
	if ascii.At(line.Text, 1) != ' ' || line.Text[0] != 'U' && line.Text[0] != 'T' {
		return false
	}
	heading := *line
	if heading.Text = ngrepHeading.Find(line.Text); heading.Text == nil || heading.Body > len(heading.Text) {
		return false
	}
	read(&heading)
	p.line = peel.Line{Number: line.Number, Place: line.Place, Host: line.Host}
	if rest := bytes.TrimSpace(line.Text[len(heading.Text):]); len(rest) > 0 {
		p.rows = [][]byte{rest}
	}
	return true
}

func (p *ngrepPacket) isRow(text []byte) bool {
	if len(p.rows) > 0 {
		return ascii.Starts(text, ngrepIndent) && len(p.rows) < maxRows
	}
	isUnwrapped := bytes.Contains(text, []byte("..CSeq:")) // -W none
	return isUnwrapped || ascii.Starts(text, ngrepIndent) && !hexRow.Match(text)
}

// text joins the rows. One that is shorter than the others was wrapped at a blank.
func (p *ngrepPacket) text() (text []byte) {
	const widest = 512
	width := 0
	for _, row := range p.rows {
		width = max(width, min(len(row), widest))
	}
	for _, row := range p.rows {
		text = fmt.Appendf(text, "%-*s", width, row)
	}
	return bytes.TrimRight(text, " ")
}

func (p *ngrepPacket) flush(read func(*peel.Line)) {
	if p.line.Number == 0 {
		return
	}
	line, text, from := p.line, p.text(), 0
	*p = ngrepPacket{}
	for _, dots := range dottedEnds.FindAllIndex(text, -1) {
		ends := (dots[1] - dots[0]) / crlf
		if ends == 1 && !mayStartLine(text[dots[1]:]) {
			continue
		}
		line.Text, from = text[from:dots[1]-ends*crlf+len(".")], dots[1]
		for range ends {
			read(&line)
			line.Text = line.Text[len(line.Text)-1:]
		}
	}
	if line.Text = text[from:]; len(line.Text) > 0 {
		read(&line)
	}
}

func mayStartLine(text []byte) bool {
	if name := headerName(text); name != nil {
		return !bytes.Contains(name, []byte(".."))
	}
	isFoldOrBoundary := ascii.Starts(text, " ") || ascii.Starts(text, "--")
	return len(text) == 0 || isFoldOrBoundary || bodyLine.Match(text) || sip.MayStart(text[:min(len(text), len("SIP/2.0"))])
}
