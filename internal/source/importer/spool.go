package importer

import (
	"bufio"
	"io"

	"availmon/internal/files/scratch"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// partSize keeps each request of an import far below what a daemon takes over HTTP.
const partSize = 64 << 20

// spool keeps runs and bins in a temporary file, as JSON Lines.
type spool struct {
	file   scratch.File
	writer *bufio.Writer // keeps its first error for parts to report
	size   int64
	starts []int64 // of the parts
	last   *series
}

func newSpool() (*spool, error) {
	file, err := scratch.New()
	return &spool{file: file, writer: bufio.NewWriterSize(file, 64<<10), starts: []int64{0}}, err
}

func (s *spool) writeRun(of *series, span statemachine.Span, ses bool) {
	for start := span.Start; start < span.End; start += wire.MaxSeconds {
		run := wire.Run{Link: of.link, Direction: of.direction, Start: start, Seconds: min(span.End-start, wire.MaxSeconds), SES: ses}
		s.write(of, run.AppendLine(s.writer.AvailableBuffer()))
	}
}

func (s *spool) writeBin(of *series, bin statemachine.Bin) {
	s.write(of, wire.AppendBin(s.writer.AvailableBuffer(), of.link, of.direction, bin))
}

// write begins a new part where a direction begins, if it can, so that a comparison with the store sees each whole.
func (s *spool) write(of *series, lines []byte) {
	size := s.size - s.starts[len(s.starts)-1]
	if size >= partSize || size >= partSize/2 && of != s.last {
		s.starts = append(s.starts, s.size)
	}
	s.last = of
	n, _ := s.writer.Write(lines)
	s.size += int64(n)
}

func (s *spool) parts() (parts []*io.SectionReader, _ error) {
	if err := s.writer.Flush(); err != nil {
		return nil, scratch.Error(err)
	}
	for i, end := range append(s.starts[1:], s.size) {
		parts = append(parts, io.NewSectionReader(s.file, s.starts[i], end-s.starts[i]))
	}
	return parts, nil
}
