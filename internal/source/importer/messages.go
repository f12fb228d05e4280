package importer

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/buger/jsonparser"
	"golang.org/x/text/unicode/norm"

	"availmon/internal/files/table"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// looselySpelled says whether a record is JSON but no NATS message, as with "ses":"yes"
// or a time with no zone. Its file is then read as leniently as any table.
func looselySpelled(record []byte) bool {
	var batch wire.Batch
	batch.Decode(record)
	if len(batch.Indications) > 0 {
		return batch.Indications[0].IsBin() && jsonValue(record, "seconds") == "" // not a bin of one second, but one that lacks its length
	}
	return len(batch.Rejects) > 0 && batch.Rejects[0].Reason != wire.NotJSON && record[0] == '{' && !isBinWithoutUAS(&batch, record)
}

// isBinWithoutUAS says whether a record is a bin with -1 for its UAS.
func isBinWithoutUAS(batch *wire.Batch, record []byte) bool {
	return len(batch.Rejects) == 1 && batch.Rejects[0].Reason == wire.NoVerdict && jsonValue(record, "uas") == "-1" && jsonValue(record, "seconds") != ""
}

func jsonValue(record []byte, key string) string {
	value, _, _, _ := jsonparser.Get(record, key) // one that is absent is empty
	return string(value)
}

// readMessages takes JSON records to mean just what they do over NATS.
func (im *Importer) readMessages(file *table.File) error {
	reading := &Reading{Kind: "messages, as over NATS"}
	_ = jsonparser.ObjectEach(file.FirstRecord(), func(key, _ []byte, _ jsonparser.ValueType, _ int) error { // a bad record is reported in its turn
		if !wire.IsKey(key) {
			reading.Unused = append(reading.Unused, string(key))
		}
		return nil
	})
	reading, _ = im.addReading(reading)
	name := im.name
	records := file.Records()
	var batch wire.Batch
	for {
		record, line, err := records.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		batch.Decode(record)
		if isBinWithoutUAS(&batch, record) {
			im.summary.Rows++
			im.summary.Blank++
			continue
		}
		if batch.Dropped > 0 {
			im.passed.values.add(fmt.Sprintf("%s, line %d: %v", name, line, batch.FirstDrop))
			im.passed.values.count += batch.Dropped - 1
		}
		var faults []error
		for _, count := range batch.Rejected {
			im.summary.Rows += count
			im.summary.Refused += count
		}
		for _, reject := range batch.Rejects { // the batch keeps only the first of them; refuse counts those
			im.summary.Refused--
			faults = append(faults, reject)
		}
		for i := range batch.Indications {
			im.summary.Rows++
			if err := im.takeIndication(&batch.Indications[i], reading); err != nil {
				faults = append(faults, err)
			}
		}
		for _, fault := range faults {
			if err := im.refuse(&table.Error{File: name, Line: line, Err: fault}); err != nil {
				return err
			}
		}
	}
}

func (im *Importer) takeIndication(in *wire.Indication, reading *Reading) error {
	span := statemachine.Span{Start: in.Start, End: in.Start + in.Seconds}
	if err := im.checkSpan(span); err != nil {
		return err
	}
	to, err := im.seriesOf(in)
	if err != nil {
		return err
	}
	bin, isBin := in.Bin()
	level, _ := in.Level()
	meaning := "no verdict"
	switch {
	case isBin:
		im.sorter.addBin(to, source{}, &bin)
		im.addBinLevels(to, &bin, level)
	case in.HasVerdict():
		v := verdictOf(in.SES(im.links.share(to.link)))
		im.sorter.addRun(to, span, v)
		meaning = v.String()
		fallthrough
	default:
		im.addLevel(to, span, level)
	}
	if reading.FirstRow != "" {
		return nil
	}
	if isBin {
		span.End = bin.Start + bin.Length
		meaning = describeBin(&bin)
	}
	reading.FirstRow = im.describe([]*series{to}, span, meaning+describeLevel(level))
	return nil
}

func (im *Importer) seriesOf(in *wire.Indication) (*series, error) {
	if link := im.links.used[string(in.Link)]; link != nil {
		for _, series := range link.series {
			if series.direction == string(in.Direction) {
				return series, nil
			}
		}
	}
	id := string(in.Link)
	if im.links.known[id] == nil {
		id = tidy(in.Link)
	}
	found, err := im.links.series(id, []string{tidy(in.Direction)})
	if err != nil {
		return nil, err
	}
	return found[0], nil
}

// tidy spells a name as a table's cell would have it.
func tidy(name []byte) string { return norm.NFC.String(strings.TrimSpace(string(name))) }
