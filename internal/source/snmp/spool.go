package snmp

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"availmon/internal/files/wholefile"
	"availmon/internal/wire"
)

// readSpool returns the runs that an earlier process could not deliver. The
// file is JSON Lines as they go over NATS, so it can be imported as well.
func readSpool(path string) ([]wire.Run, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	return parseSpool(path, file)
}

func parseSpool(path string, file io.Reader) ([]wire.Run, error) {
	var runs []wire.Run
	lines := bufio.NewScanner(file)
	for lines.Scan() {
		line := struct {
			Link, Direction string
			Time, Seconds   int64
			SES             *bool
		}{Seconds: 1}
		if json.Unmarshal(lines.Bytes(), &line) != nil || line.SES == nil {
			return nil, fmt.Errorf("%s:%d: not a line that the collector wrote; move the file away, or choose another", path, len(runs)+1)
		}
		runs = append(runs, wire.Run{Link: line.Link, Direction: line.Direction, Start: line.Time, Seconds: line.Seconds, SES: *line.SES})
	}
	if err := lines.Err(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return runs, nil
}

// writeSpool replaces the file in one step, so that a crash leaves the old or the new.
func writeSpool(path string, runs []wire.Run) error {
	var text []byte
	for _, run := range runs {
		text = run.AppendLine(text)
	}
	return wholefile.Replace(path, wholefile.Shared, func(file *os.File) error {
		_, err := file.Write(text)
		return err
	})
}
