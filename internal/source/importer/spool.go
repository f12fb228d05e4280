package importer

import (
	"bufio"
	"fmt"
	"io"
	"os"

	"availmon/internal/wire"
	"availmon/statemachine"
)

// spool keeps runs in a temporary file, as JSON Lines.
type spool struct {
	file   *os.File
	writer *bufio.Writer // keeps its first error for reader to report
	size   int64
}

func newSpool() (*spool, error) {
	file, err := os.CreateTemp("", "availmon-import-")
	if err != nil {
		return nil, spoolError(err)
	}
	_ = os.Remove(file.Name()) // so that no crash leaves it; where an open file cannot go, close tries again
	return &spool{file: file, writer: bufio.NewWriterSize(file, 64<<10)}, nil
}

func spoolError(err error) error {
	return fmt.Errorf("the import's temporary file (TMPDIR sets its folder): %w", err)
}

func (s *spool) write(link, direction string, span statemachine.Span, ses bool) {
	for start := span.Start; start < span.End; start += wire.MaxSeconds {
		run := wire.Run{Link: link, Direction: direction, Start: start, Seconds: min(span.End-start, wire.MaxSeconds), SES: ses}
		n, _ := s.writer.Write(run.AppendLine(s.writer.AvailableBuffer()))
		s.size += int64(n)
	}
}

func (s *spool) reader() (io.Reader, error) {
	if err := s.writer.Flush(); err != nil {
		return nil, spoolError(err)
	}
	return io.NewSectionReader(s.file, 0, s.size), nil
}

func (s *spool) close() {
	_ = s.file.Close()
	_ = os.Remove(s.file.Name())
}
