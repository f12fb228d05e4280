package compare

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"slices"
	"time"

	"availmon/internal/assess"
	"availmon/internal/node"
	"availmon/internal/terms/fleet"
	"availmon/internal/wire"
	"availmon/statemachine"
)

const (
	// MaxListed is the most differences that one result lists.
	MaxListed = 100_000
	// maxPieces bounds the memory for one link: its runs, and its bins that count anything.
	maxPieces = 10_000_000
)

// Options say which differences to list.
type Options struct {
	// All also lists the outages of a time that only one side has observed.
	All bool
	// Limit is how many to list at most.
	Limit int
}

// Lines compares JSON Lines of indications with the node's store. Each link's lines must follow one another.
func Lines(ctx context.Context, n *node.Node, lines io.Reader, options Options) (*Result, error) {
	c := comparer{node: n, options: options, result: &Result{Contradictions: []Total{}, Differences: []Difference{}}, done: map[string]bool{}}
	scanner := bufio.NewScanner(lines)
	scanner.Buffer(make([]byte, bufio.MaxScanTokenSize), bufio.MaxScanTokenSize) // each read of a request's body is costly
	var batch wire.Batch
	for number := 1; scanner.Scan() && ctx.Err() == nil; number++ {
		if len(scanner.Bytes()) == 0 {
			continue
		}
		batch.Decode(scanner.Bytes())
		if len(batch.Rejects) > 0 {
			return nil, node.Errorf(node.Invalid, "line %d: %w", number, batch.Rejects[0])
		}
		for i := range batch.Indications {
			if err := c.take(&batch.Indications[i], number); err != nil {
				return nil, err
			}
		}
	}
	if err := scanner.Err(); err != nil {
		return nil, node.Errorf(node.Invalid, "the lines cannot be read: %w", err)
	}
	if err := cmp.Or(ctx.Err(), c.finishLink()); err != nil {
		return nil, err
	}
	return c.result, nil
}

type comparer struct {
	node    *node.Node
	options Options
	result  *Result
	link    *fileLink // the one being read
	done    map[string]bool
}

// fileLink is what the lines say of one link. It is an assess.Source.
type fileLink struct {
	fleet.Link
	isNew    bool // the store has nothing of it
	pieces   int64
	hull     statemachine.Span
	evidence [2]statemachine.Evidence
	bins     [2][]statemachine.Bin
	longest  int64
}

// Extent implements assess.Source.
func (l *fileLink) Extent(string, int) (statemachine.Span, int64) { return l.hull, l.longest }

// Read implements assess.Source, and returns all that there is.
func (l *fileLink) Read(_ string, direction int, _ statemachine.Span) (statemachine.Direction, statemachine.Bins) {
	own := &l.evidence[direction]
	own.Observed = statemachine.Normalize(own.Observed)
	own.SES = statemachine.Normalize(own.SES)
	return statemachine.Direction{Evidence: *own, Outages: own.Outages()}, statemachine.Bins(nil).Union(l.bins[direction])
}

func (c *comparer) take(in *wire.Indication, line int) error {
	if c.link == nil || c.link.ID != string(in.Link) {
		if err := c.finishLink(); err != nil {
			return err
		}
		id := string(in.Link)
		if c.done[id] {
			return node.Errorf(node.Invalid, "line %d: the lines of %q do not follow one another", line, id)
		}
		c.done[id] = true
		c.link = &fileLink{Link: fleet.Link{ID: id, SESShare: wire.DefaultShare}, isNew: c.node.Monitor.Extent(id).Empty()}
		if known := c.node.Monitor.Link(id); known != nil {
			c.link.SESShare = cmp.Or(known.SESShare, wire.DefaultShare)
		}
	}
	l := c.link
	if !in.HasVerdict() || l.isNew && !c.options.All {
		return nil
	}
	if reject := wire.CheckSpan(in.Start, in.Seconds, time.Now().Unix()); reject != nil {
		return node.Errorf(node.Invalid, "line %d: %w", line, reject)
	}
	direction := l.Direction(string(in.Direction))
	if direction < 0 {
		direction = len(l.Directions)
		l.Directions = append(l.Directions, string(in.Direction))
	}
	if direction >= len(l.evidence) {
		return node.Errorf(node.Invalid, "line %d: %q is a third direction of %q", line, in.Direction, l.ID)
	}
	l.add(direction, in)
	if l.pieces > maxPieces {
		return node.Errorf(node.Invalid, "line %d: %q has more than %d runs and bins: compare a shorter time", line, l.ID, maxPieces)
	}
	return nil
}

func (l *fileLink) add(direction int, in *wire.Indication) {
	l.pieces++
	if bin, ok := in.Bin(); ok {
		l.bins[direction] = append(l.bins[direction], bin)
		l.hull = l.hull.Hull(bin.Span())
		l.longest = max(l.longest, bin.Length)
		if bin.UAS > 0 || bin.SES > 0 {
			l.pieces += bin.Count
		}
		return
	}
	span := statemachine.Span{Start: in.Start, End: in.Start + in.Seconds}
	l.hull = l.hull.Hull(span)
	own := &l.evidence[direction]
	own.Observed = append(own.Observed, span)
	if in.SES(l.SESShare) {
		own.SES = append(own.SES, span)
	}
}

// edgeMargin is how far beyond a file the store is read, so that an outage over the file's edge shows its own edges.
const edgeMargin = 31 * 86400

func (c *comparer) finishLink() error {
	l := c.link
	if l == nil || l.hull.Empty() {
		return nil
	}
	now := c.node.Now()
	bounds := statemachine.Span{Start: l.hull.Start - edgeMargin, End: l.hull.End + edgeMargin}
	stored, err := c.node.Monitor.Read(l.ID, now, bounds)
	if err != nil {
		return err
	}
	file := &assess.Subject{Link: &l.Link, Now: now}
	file.Load(l, l.hull)
	var all []directed
	same := map[finding]int{}
	for direction, name := range l.Directions {
		store := &account{}
		if stored != nil {
			store = accountOf(stored, stored.Link.Direction(name), bounds)
		}
		for _, found := range compareDirection(accountOf(file, direction, l.hull), store, c.result) {
			if at, ok := same[found]; ok {
				all[at].directions = append(all[at].directions, name)
			} else if found.contradicts || c.options.All {
				same[found] = len(all)
				all = append(all, directed{found, []string{name}})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b directed) int { return cmp.Compare(a.start, b.start) })
	c.list(l.ID, all)
	return nil
}

// directed is a finding with the directions that have it alike.
type directed struct {
	finding
	directions []string
}

func (c *comparer) list(id string, all []directed) {
	zone := c.node.Config().Zone
	side := func(h holding) Side {
		s := Side{Evidence: h.evidence, Unavailable: h.least}
		if h.most > h.least {
			s.AtMost = h.most
		}
		if !h.span.Empty() {
			s.From = new(time.Unix(h.span.Start, 0).In(zone))
			s.To = new(time.Unix(h.span.End, 0).In(zone))
		}
		return s
	}
	for _, found := range all {
		if len(c.result.Differences) >= c.options.Limit {
			c.result.Unlisted++
			continue
		}
		c.result.Differences = append(c.result.Differences, Difference{
			Link: id, Directions: found.directions, Kind: found.kind, Contradicts: found.contradicts, File: side(found.file), Store: side(found.store),
		})
	}
}
