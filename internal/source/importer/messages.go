package importer

import (
	"errors"
	"fmt"
	"io"
	"strings"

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
	return len(batch.Rejects) > 0 && batch.Rejects[0].Reason != wire.NotJSON && record[0] == '{'
}

// readMessages takes JSON records to mean just what they do over NATS.
func (im *Importer) readMessages(name string, records *table.Records) error {
	var batch wire.Batch
	for {
		record, line, err := records.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		batch.Decode(record)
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
			if err := im.takeIndication(&batch.Indications[i]); err != nil {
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

func (im *Importer) takeIndication(in *wire.Indication) (err error) {
	span := statemachine.Span{Start: in.Start, End: in.Start + in.Seconds}
	if err := im.checkSpan(span); err != nil {
		return err
	}
	if link := im.links.used[string(in.Link)]; link != nil {
		for _, series := range link.series {
			if series.direction == string(in.Direction) {
				series.add(span, in.SES(im.links.share(link.ID)), im.spool)
				return nil
			}
		}
	}
	id := string(in.Link)
	if im.links.known[id] == nil {
		id = tidy(in.Link)
	}
	found, err := im.links.series(id, []string{tidy(in.Direction)})
	if err == nil {
		found[0].add(span, in.SES(im.links.share(id)), im.spool)
	}
	return err
}

// tidy spells a name as a table's cell would have it.
func tidy(name []byte) string { return norm.NFC.String(strings.TrimSpace(string(name))) }
