package node

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/node/bus"
	"availmon/internal/terms/objective"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
	"availmon/statemachine"
)

var errReadOnly = unavailable(errors.New("the store is open for reading only"))

// Submit gives a record its id and time and sends it through the stream. It
// returns the record once it is applied and on disk.
//
// A cause may leave out To: it is then for the outage that holds the second From.
func (n *Node) Submit(ctx context.Context, r record.Record) (*record.Record, error) {
	if n.Bus == nil {
		return nil, errReadOnly
	}
	n.recording.Lock()
	defer n.recording.Unlock()
	r.ID = strings.ToLower(rand.Text()[:12])
	r.At = time.Now().UTC().Truncate(time.Millisecond)
	r.Place = nil
	r.Removed = nil
	r.Also = nil
	r.Only = nil
	r.Except = nil
	r.Batch = 0
	r.Key = ""
	r.Edition = nil
	// The latest cause wins, so time must not run backwards among records.
	if all := n.Monitor.Records(); len(all) > 0 && !r.At.After(all[len(all)-1].At) {
		r.At = all[len(all)-1].At.Add(time.Millisecond)
	}
	if err := n.checkRecord(&r); err != nil {
		return nil, err
	}
	publisher, err := n.Bus.Publisher(ctx)
	if err == nil {
		err = n.commits.failure()
	}
	if err != nil {
		return nil, Errorf(Unavailable, "nothing was recorded, since records travel through the stream: %w", err)
	}
	sequence, err := publisher.Publish(ctx, bus.Record, r.Encode())
	if err != nil {
		return nil, Errorf(Unavailable, "%w; look for the record %s before trying again", err, r.ID)
	}
	var applied *record.Record
	err = n.await(ctx, func() bool {
		passed := n.Monitor.Position().Sequence >= sequence
		applied, _ = n.Monitor.Record(r.ID)
		return applied != nil || passed
	})
	if err == nil && applied == nil {
		return nil, Errorf(Unavailable, "the stream lost the record %s before it was read; try again", r.ID)
	}
	if err == nil {
		err = n.Commit()
	}
	if err != nil {
		return nil, fmt.Errorf("the record %s is in the stream, and takes effect once that is read: %w", r.ID, err)
	}
	return applied, nil
}

// checkRecord checks a record by itself, and against the links, evidence and records that the node has now.
func (n *Node) checkRecord(r *record.Record) error {
	if strings.EqualFold(r.Direction, wire.Bidirectional) {
		r.Direction = ""
	}
	for _, id := range r.Links {
		link := n.Monitor.Link(id)
		switch {
		case link == nil:
			return UnknownLink(id)
		case r.Direction != "" && link.Direction(r.Direction) < 0 && (r.Kind != record.Retraction || n.retractable(r).Empty()):
			return Errorf(Invalid, "%q has no direction %q, only %s", id, r.Direction, strings.Join(link.Directions, " and "))
		case r.Kind == record.Retraction && link.Route != nil:
			return Errorf(Invalid, "%q is a path: retract the evidence of its members", id)
		}
	}
	if r.Kind == record.Retraction && len(r.Links) == 1 {
		if err := n.completeRetraction(r); err != nil {
			return err
		}
	}
	if r.Kind == record.Cause && len(r.Links) == 1 && r.From != "" && r.To == "" {
		if err := n.widenToOutage(r); err != nil {
			return err
		}
	}
	if r.Kind == record.Cause {
		cause, err := objective.FindCause(r.Cause, n.Config().Causes())
		if err != nil {
			return invalid(err)
		}
		r.Cause = cause
	}
	if err := r.Check(n.Config().Zone); err != nil {
		return invalid(err)
	}
	switch r.Kind {
	case record.Exclusion:
		if !slices.ContainsFunc(n.Monitor.Links(), r.Ever) {
			return Errorf(NotFound, "no link or path matches %s", r.Selector)
		}
	case record.Cause:
		if outages, _, err := n.outagesForCause(r, r.Span()); err != nil {
			return err
		} else if len(outages) == 0 {
			return Errorf(NotFound, "%q has no outage from %s to %s", r.Links[0], r.From, r.To)
		}
	case record.Withdrawal:
		switch target, withdrawn := n.Monitor.Record(r.Withdraws); {
		case target == nil:
			return Errorf(NotFound, "no record has the id %q", r.Withdraws)
		case withdrawn:
			return Errorf(Invalid, "the record %s is already withdrawn", target.ID)
		case target.Kind != record.Exclusion && target.Kind != record.Cause:
			return Errorf(Invalid, "the record %s is a %s: only exclusions and causes can be withdrawn", target.ID, target.Kind)
		}
	}
	return nil
}

// retractable returns the extent of the evidence that a retraction could remove.
// It includes directions that the config leaves out.
func (n *Node) retractable(r *record.Record) (extent statemachine.Span) {
	for direction, own := range n.Monitor.Stored(r.Links[0]) {
		if r.Covers(direction) {
			extent = extent.Hull(own)
		}
	}
	return extent
}

// completeRetraction fills in the link's former ids, and the span that All stands for.
// The record then means the same on any replica and at any time.
func (n *Node) completeRetraction(r *record.Record) error {
	link := n.Monitor.Link(r.Links[0])
	if link == nil {
		return UnknownLink(r.Links[0])
	}
	r.Links = []string{link.ID}
	r.Also = link.FormerIDs()
	if !r.All {
		return nil
	}
	extent := n.retractable(r)
	switch {
	case r.From != "" || r.To != "":
		return Errorf(Invalid, "all takes the place of from and to")
	case extent.Empty():
		return Errorf(NotFound, "%q has no evidence to retract", strings.TrimSpace(link.ID+" "+r.Direction))
	}
	r.All = false
	r.From = calendar.FormatInstant(extent.Start)
	r.To = calendar.FormatInstant(extent.End)
	return nil
}

// outagesForCause returns the outages that overlap span, in the scope that the cause is for.
// Where there is none, it returns the bins with UAS there. It also returns where the evidence ends.
func (n *Node) outagesForCause(r *record.Record, span statemachine.Span) (outages statemachine.Spans, evidenceEnd int64, err error) {
	const longBin = 32 * 86400 // so that a bin is seen whole
	around := statemachine.Span{Start: span.Start - longBin, End: span.End + longBin}
	s, err := n.Monitor.Read(r.Links[0], n.Now(), around)
	if err != nil {
		return nil, 0, unavailable(err)
	}
	if s == nil {
		return nil, 0, nil
	}
	scope := len(s.Link.Scopes()) - 1
	if r.Direction != "" {
		scope = max(s.Link.Direction(r.Direction), 0)
	}
	outages = s.Outages(scope, span)
	if len(outages) == 0 {
		for _, binned := range s.Binned(scope, around) {
			if !binned.Clip(span).Empty() {
				outages = outages.Union(statemachine.Spans{binned.Span})
			}
		}
	}
	return outages, n.Monitor.Extent(r.Links[0]).End, nil
}

// widenToOutage sets From and To of a cause to the outage that holds the second From.
func (n *Node) widenToOutage(r *record.Record) error {
	zone, err := r.Zone(n.Config().Zone)
	if err != nil {
		return invalid(err)
	}
	at, err := calendar.ParseInstant(r.From, zone)
	if err != nil {
		return invalid(err)
	}
	outages, evidenceEnd, err := n.outagesForCause(r, statemachine.Span{Start: at, End: at + 1})
	if err != nil {
		return err
	}
	if len(outages) == 0 {
		return Errorf(NotFound, "%q was not in an outage at %s", r.Links[0], r.From)
	}
	r.From = calendar.FormatInstant(outages[0].Start)
	r.To = calendar.FormatInstant(min(outages[0].End, evidenceEnd))
	return nil
}
