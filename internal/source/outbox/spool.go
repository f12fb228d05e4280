package outbox

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"availmon/internal/files/wholefile"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// marksSuffix names the file beside the spool that holds the queue's marks.
const marksSuffix = ".marks"

const foreignLine = "not a line that the collector wrote; mend or remove the line, move the file away, or choose another"

// readSpool returns the records that an earlier process could not deliver. The
// file is JSON Lines as they go over NATS.
func readSpool(path string) ([]Record, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	return parseSpool(path, file)
}

func parseSpool(path string, file io.Reader) ([]Record, error) {
	var records []Record
	lines := bufio.NewScanner(file)
	number := 1
	for ; lines.Scan(); number++ {
		line := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff"))) // as an editor may leave it
		if len(line) == 0 {
			continue
		}
		record, ok := parseRecord(line)
		if !ok {
			return nil, fmt.Errorf("%s:%d: %s", path, number, foreignLine)
		}
		if len(records) == maxQueued {
			return nil, fmt.Errorf("%s: has more than the %d lines that the collector keeps", path, maxQueued)
		}
		records = append(records, record)
	}
	if err := lines.Err(); errors.Is(err, bufio.ErrTooLong) {
		return nil, fmt.Errorf("%s:%d: %s", path, number, foreignLine)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return records, nil
}

// parseRecord accepts a time before 2000, because a machine whose clock is not set writes such times.
func parseRecord(text []byte) (Record, bool) {
	line := struct {
		Link, Direction string
		Time, Seconds   int64
		SES             *bool
		Errored         int32 `json:"errored_blocks"`
		Blocks          int32
		UAS             *int64
		SESCount        int64 `json:"ses_count"`
		Suspect         bool
		Repeat          *int64
		ES              *int64 `json:"es_count"`
		BBE             *int64 `json:"bbe_count"`
		Level           *float64
		LevelMin        *float64 `json:"level_min"`
		LevelMax        *float64 `json:"level_max"`
		TxLevel         *float64 `json:"tx_level"`
	}{Time: wire.LeastMilliseconds, Seconds: 1, SESCount: Uncounted}
	if json.Unmarshal(text, &line) != nil || wire.CheckID(line.Link) != nil || wire.CheckDirection(line.Direction) != nil ||
		line.Time >= wire.LeastMilliseconds || line.Time < -wire.MaxSeconds || line.Seconds < 1 || line.Seconds > wire.MaxSeconds || line.Repeat != nil {
		return Record{}, false
	}
	record := Record{Run: wire.Run{Link: line.Link, Direction: line.Direction, Start: line.Time, Seconds: line.Seconds}}
	switch {
	case line.SES != nil:
		record.SES = *line.SES
		return record, true
	case line.Blocks > 0:
		record.Errored, record.Blocks = line.Errored, line.Blocks
		return record, line.Errored >= 0 && line.Errored <= line.Blocks
	case line.UAS != nil:
		bin := statemachine.Bin{Start: line.Time, Length: line.Seconds, Count: 1, UAS: *line.UAS, SES: line.SESCount, Suspect: line.Suspect}
		var esOK, bbeOK bool
		bin.ES, esOK = counterUpTo(line.ES, bin.Length)
		bin.BBE, bbeOK = counterUpTo(line.BBE, wire.MaxBBE)
		record.Bin = &bin
		return record, esOK && bbeOK && bin.UAS >= 0 && bin.SES >= Uncounted && max(bin.UAS, bin.SES) <= bin.Length
	case line.Seconds != 1:
	case line.TxLevel != nil:
		var ok bool
		record.Level.Sent, ok = statemachine.DBm(*line.TxLevel)
		return record, ok
	case line.Level != nil:
		return withLevels(record, *line.Level, *line.Level)
	case line.LevelMin != nil && line.LevelMax != nil:
		return withLevels(record, *line.LevelMin, *line.LevelMax)
	}
	return Record{}, false
}

// counterUpTo reads a count that a line may lack.
func counterUpTo(count *int64, most int64) (counter statemachine.Counter, ok bool) {
	if count == nil {
		return counter, true
	}
	return statemachine.Counted(*count), *count >= 0 && *count <= most
}

func withLevels(record Record, least, most float64) (Record, bool) {
	var leastOK, mostOK bool
	record.Level.Min, leastOK = statemachine.DBm(least)
	record.Level.Max, mostOK = statemachine.DBm(most)
	return record, leastOK && mostOK && least <= most
}

func writeSpool(path string, records []Record) error {
	var text []byte
	for _, record := range records {
		text = record.appendLine(text)
	}
	return replace(path, text)
}

func readMarks(path string) (map[string]int64, error) {
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var marks map[string]int64
	if json.Unmarshal(text, &marks) != nil {
		return nil, fmt.Errorf("%s: not a file that the collector wrote; without it, all history is read again", path)
	}
	return marks, nil
}

func writeMarks(path string, marks map[string]int64) error {
	text, err := json.MarshalIndent(marks, "", "  ")
	if err != nil {
		return err
	}
	return replace(path, append(text, '\n'))
}

// replace writes in one step, so that a crash leaves the old file or the new.
func replace(path string, text []byte) error {
	return wholefile.Replace(path, wholefile.Shared, func(file *os.File) error {
		_, err := file.Write(text)
		return err
	})
}
