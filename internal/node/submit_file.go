package node

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"availmon/internal/terms/objective"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// Loaded is the outcome of loading files of records.
type Loaded struct {
	Rows    int `json:"rows"`
	Records int `json:"records"` // made, or on a dry run to be made
	record.Tally
	// Unmatched are the causes that meet no outage yet. They are on record, and attach when the evidence comes.
	Unmatched []Unmatched `json:"unmatched"`
	DryRun    bool        `json:"dry_run,omitempty"`
	Effect    *Effect     `json:"effect,omitempty"` // on a dry run
}

// Unmatched is a ticket that meets no outage of its link.
type Unmatched struct {
	Source string `json:"source"`
	Ticket string `json:"ticket,omitempty"`
	Link   string `json:"link"`
	From   string `json:"from"`
	To     string `json:"to"`
}

// Load makes the records that bring the book in line with the rows of some files: all of them, or none.
func (n *Node) Load(ctx context.Context, who string, rows []*record.Row, dryRun bool) (*Loaded, error) {
	if len(rows) > MaxBatch {
		return nil, Errorf(Invalid, "there are %d rows, and one request may have %d", len(rows), MaxBatch)
	}
	causes := n.Config().Causes()
	if err := eachRow(rows, func(row *record.Row) error { return checkRow(row, causes) }); err != nil {
		return nil, err
	}
	loaded := &Loaded{Rows: len(rows), DryRun: dryRun}
	recorded, err := n.record(ctx, dryRun, func(b *batch) error {
		revision, err := record.Revise(n.book(), n.Monitor.Links(), rows)
		if err != nil {
			return invalid(err)
		}
		loaded.Tally = revision.Tally
		err = eachRow(revision.New, func(row *record.Row) error {
			r := b.add(row.Record)
			r.Who = who
			r.Key = row.Key
			r.Edition = row.Edition
			return n.checkFromFile(r)
		})
		if err == nil {
			loaded.Unmatched, err = n.unmatched(ctx, revision.Stated)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	loaded.Records = len(recorded.Records)
	loaded.Effect = recorded.Effect
	return loaded, nil
}

// book returns the node's records in a book of their own.
func (n *Node) book() *record.Book {
	book := &record.Book{}
	for _, r := range n.Monitor.Records() {
		book.Add(r)
	}
	return book
}

// eachRow checks all the rows, and names the first few that fail.
func eachRow(rows []*record.Row, check func(*record.Row) error) error {
	var faults record.Faults
	for _, row := range rows {
		if row == nil {
			return Errorf(Invalid, "a row is null")
		}
		if err := check(row); err != nil {
			faults.Add(fmt.Errorf("%s: %w", row.Source, err))
		}
	}
	if err := faults.Err(); err != nil {
		return invalid(err)
	}
	return nil
}

// checkRow puts a row in the form in which it is compared with the records.
func checkRow(row *record.Row, causes []string) error {
	switch {
	case row.Kind != record.Cause && row.Kind != record.Exclusion:
		return errors.New("a row is a cause or an exclusion")
	case row.Key == "":
		return errors.New("a row needs a key")
	case len(row.Labels) > 0 || row.Cron != "":
		return errors.New("a row has links and times, and no labels or schedule")
	case row.Cancelled && row.From == "":
		return nil
	}
	// A cause that the config lacks is refused only in a row that is new, since old records keep theirs.
	row.Cause = strings.ToLower(row.Cause)
	if cause, err := objective.FindCause(row.Cause, causes); err == nil {
		row.Cause = cause
	}
	if strings.EqualFold(row.Direction, wire.Bidirectional) {
		row.Direction = ""
	}
	spec := row.Spec
	spec.Links = []string{"any"} // a notice may name none
	rule, err := spec.Compile(time.UTC)
	if err != nil {
		return err
	}
	rule.Spec.Links = row.Links
	row.Spec = rule.Spec
	return nil
}

// checkFromFile is checkRecord for a row, which may come before its outage.
func (n *Node) checkFromFile(r *record.Record) error {
	if r.Kind != record.Withdrawal {
		if err := n.checkLinks(r); err != nil {
			return err
		}
	}
	return n.checkAlone(r)
}

// unmatched returns the causes that meet no outage, in the order of the rows. It reads each link once.
func (n *Node) unmatched(ctx context.Context, rows []*record.Row) ([]Unmatched, error) {
	byLink := map[string][]*record.Row{}
	for _, row := range rows {
		if row.Kind == record.Cause {
			byLink[row.Links[0]] = append(byLink[row.Links[0]], row)
		}
	}
	missed := map[*record.Row]bool{}
	for link, causes := range byLink {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var all statemachine.Span
		for _, row := range causes {
			all = all.Hull(row.Span())
		}
		s, err := n.readForCause(link, all)
		if err != nil {
			return nil, err
		}
		for _, row := range causes {
			missed[row] = s == nil || !s.MayBeDown(scopeOfCause(s, &row.Record), row.Span())
		}
	}
	list := []Unmatched{}
	for _, row := range rows {
		if missed[row] {
			list = append(list, Unmatched{Source: row.Source, Ticket: row.Ticket, Link: row.Links[0], From: row.From, To: row.To})
		}
	}
	return list, nil
}
