package record

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"availmon/internal/terms/fleet"
)

// Row is what one row of a table, or one carrier's notice, says.
// Its Links are names as the file gives them: ids, former ids or circuit ids.
type Row struct {
	Record
	Source    string `json:"source"` // the file and line, for messages
	Cancelled bool   `json:"cancelled,omitempty"`
	// Harmless has the circuits that a notice names with an impact other than an outage.
	Harmless []string `json:"harmless,omitempty"`
}

// Tally says what a file changes. It counts a ticket or notice once for each of its links.
type Tally struct {
	Added     int `json:"added"`
	Changed   int `json:"changed"`
	Cancelled int `json:"cancelled"`
	Unchanged int `json:"unchanged"`
	// Outdated counts notices of which a later edition is known.
	Outdated int `json:"outdated"`
	// Withdrawn counts the unchanged ones that an operator has withdrawn. They stay so.
	Withdrawn int `json:"withdrawn"`
	// Harmless counts the notices that announce no outage.
	Harmless int `json:"harmless"`

	UnknownIDs []string `json:"unknown_ids"`
	// NoCircuits has the sources of the notices that name no circuit, where no earlier edition does either.
	NoCircuits []string `json:"no_circuits,omitempty"`
}

// Revision is what brings the book in line with a file.
type Revision struct {
	Tally
	// New has the records to make. They lack their ids and times.
	New []*Row
	// Stated has a row for each link that the file says something of, whether that is new or not.
	Stated []*Row
}

// slot is what a row is keyed by.
type slot struct {
	key     string
	edition Edition
	link    string // its id today
}

// reviser compares a file with the book.
type reviser struct {
	Revision
	book   *Book
	names  *names
	held   map[slot][]*Record // those of the latest request, without withdrawals
	slots  map[string][]slot  // those on record, by key
	wanted map[slot][]*Row    // empty for a slot that the file cancels
	order  []slot             // of wanted
	byKey  map[string][]slot  // of wanted
	newest map[string]Edition // on record or in the file, by key
}

// Revise works out which records make the book say what the rows do. The same rows again need none.
// The rows' times are in UTC.
func Revise(book *Book, links []*fleet.Link, rows []*Row) (*Revision, error) {
	v := &reviser{
		book: book, names: newNames(links), held: map[slot][]*Record{}, slots: map[string][]slot{},
		wanted: map[slot][]*Row{}, byKey: map[string][]slot{}, newest: map[string]Edition{},
	}
	v.readBook()
	// A notice may rely on its earlier editions, so those come first.
	rows = slices.Clone(rows)
	slices.SortStableFunc(rows, func(a, b *Row) int { return a.edition().compare(b.edition()) })
	for _, row := range rows {
		if err := v.want(row); err != nil {
			return nil, fmt.Errorf("%s: %w", row.Source, err)
		}
	}
	for _, s := range v.order {
		v.settle(s)
	}
	for _, s := range v.order {
		if s.link == "" {
			v.settleNotice(s)
		}
	}
	v.UnknownIDs = v.names.unknown()
	return &v.Revision, nil
}

func (v *reviser) readBook() {
	latest := map[slot][]*Record{} // by the link's id when the record was made
	for _, r := range slices.SortedFunc(v.book.All(), Compare) {
		if r.Key == "" {
			continue
		}
		s := slot{r.Key, r.edition(), r.link()}
		if len(latest[s]) > 0 && compareRequests(r, latest[s][0]) > 0 {
			latest[s] = nil
		}
		latest[s] = append(latest[s], r)
		v.noteEdition(s)
	}
	for s, records := range latest {
		s.link = v.names.current(s.link)
		if _, known := v.held[s]; !known {
			v.slots[s.key] = append(v.slots[s.key], s)
		}
		v.held[s] = append(v.held[s], slices.DeleteFunc(records, func(r *Record) bool { return r.Kind == Withdrawal })...)
	}
}

func (v *reviser) noteEdition(s slot) {
	if newest, known := v.newest[s.key]; !known || s.edition.compare(newest) > 0 {
		v.newest[s.key] = s.edition
	}
}

// open notes that the file speaks of a slot.
func (v *reviser) open(s slot) {
	if _, known := v.wanted[s]; !known {
		v.wanted[s] = nil
		v.order = append(v.order, s)
		v.byKey[s.key] = append(v.byKey[s.key], s)
		v.noteEdition(s)
	}
}

// want enters a row under each link that it names.
func (v *reviser) want(row *Row) error {
	links := v.names.resolve(row)
	if row.Edition != nil {
		if len(row.Links)+len(row.Harmless) == 0 && !row.Cancelled {
			links = v.earlierLinks(row)
			if links == nil {
				v.NoCircuits = append(v.NoCircuits, row.Source)
				return nil
			}
		}
		if len(row.Links) == 0 && len(row.Harmless) > 0 && !row.Cancelled {
			v.Harmless++
		}
		v.open(slot{key: row.Key, edition: *row.Edition}) // it stands for the notice as a whole
	}
	for _, link := range links {
		s := slot{row.Key, row.edition(), link}
		v.open(s)
		if row.Cancelled {
			continue
		}
		own := *row
		own.Links = []string{link}
		if err := v.add(s, &own); err != nil {
			return err
		}
	}
	return nil
}

// maxWindows bounds the rows of one ticket and link, each of which is compared with the others.
const maxWindows = 1000

// add takes a repeated row once. Rows that differ all hold if their times are apart, as for work over several nights.
func (v *reviser) add(s slot, row *Row) error {
	for _, other := range v.wanted[s] {
		apart := row.To <= other.From || other.To <= row.From // times in UTC sort as text
		directionsDiffer := row.Direction != "" && !other.Covers(row.Direction)
		switch {
		case row.says(&other.Record):
			return nil
		case !apart && !directionsDiffer:
			return fmt.Errorf("%s has the same ticket and link and an overlapping time, but says something else: keep the row that holds", other.Source)
		}
	}
	if len(v.wanted[s]) == maxWindows {
		return fmt.Errorf("more than %d rows have this ticket and link", maxWindows)
	}
	v.wanted[s] = append(v.wanted[s], row)
	v.Stated = append(v.Stated, row)
	return nil
}

// says reports whether a record has what the row does. A row need not repeat when it was notified.
func (row *Row) says(r *Record) bool {
	return row.From == r.From && row.To == r.To && row.Reason == r.Reason && row.Cause == r.Cause && row.Ticket == r.Ticket &&
		row.Direction == r.Direction && slices.Equal(row.SLAs, r.SLAs) && (row.Notified == "" || row.Notified == r.Notified)
}

// recordsIn returns what a slot will hold: what the file says of it, or else what is on record.
func (v *reviser) recordsIn(s slot) (records []*Record) {
	rows, inFile := v.wanted[s]
	if !inFile {
		return v.held[s]
	}
	for _, row := range rows {
		records = append(records, &row.Record)
	}
	return records
}

// earlierLinks returns the links of the last edition before a notice that excluded any.
func (v *reviser) earlierLinks(row *Row) (links []string) {
	var last Edition
	for _, s := range slices.Concat(v.slots[row.Key], v.byKey[row.Key]) {
		if len(v.recordsIn(s)) == 0 || s.edition.compare(*row.Edition) >= 0 {
			continue
		}
		if links == nil || s.edition.compare(last) > 0 {
			last = s.edition
			links = nil
		}
		if s.edition == last {
			links = append(links, s.link)
		}
	}
	slices.Sort(links)
	return slices.Compact(links)
}

// firstNotified returns when the work was first announced for the time at which it now starts.
// So a correction, or the notice that the work is complete, does not make it late.
func (v *reviser) firstNotified(s slot, r *Record) string {
	first := r.Notified
	consider := func(earlier []*Record) {
		for _, e := range earlier {
			notified := e.NotifiedAt()
			if notified != "" && e.From <= r.From && r.From < e.To && (first == "" || notified < first) {
				first = notified
			}
		}
	}
	if r.Notified == "" {
		consider(v.held[s])
	}
	if r.Edition == nil {
		return first
	}
	for _, other := range slices.Concat(v.slots[s.key], v.byKey[s.key]) {
		if other.link == s.link && other.edition.compare(s.edition) < 0 {
			consider(v.recordsIn(other))
		}
	}
	return first
}

// NotifiedAt returns when an exclusion was announced: Notified, or else when it was recorded.
func (r *Record) NotifiedAt() string {
	if r.Notified != "" || r.At.IsZero() {
		return r.Notified
	}
	return r.At.UTC().Format(time.RFC3339)
}

// settle makes the records for one ticket and link, if the book does not have them.
func (v *reviser) settle(s slot) {
	if s.link == "" {
		return
	}
	rows := v.wanted[s]
	held := v.held[s]
	for _, row := range rows {
		if row.Edition != nil && row.Notified != "" {
			row.Notified = v.firstNotified(s, &row.Record)
		}
	}
	lacking := func(row *Row) bool {
		compared := *row
		if s.edition != v.newest[s.key] { // it does not hold, so its date of notice is not worth a record
			compared.Notified = ""
		}
		return !slices.ContainsFunc(held, compared.says)
	}
	same := len(rows) == len(held) && !slices.ContainsFunc(rows, lacking)
	v.count(s, same)
	if same {
		return
	}
	for _, row := range rows {
		if row.Kind == Exclusion {
			row.Notified = v.firstNotified(s, &row.Record)
		}
	}
	v.rewrite(s, rows)
}

func (v *reviser) count(s slot, same bool) {
	rows := v.wanted[s]
	held := v.held[s]
	switch {
	case s.edition != v.newest[s.key]:
		v.Outdated++
	case len(rows) == 0 && len(held) == 0: // settleNotice counts what a cancelled notice ends
		if _, notice := v.wanted[slot{key: s.key, edition: s.edition}]; !notice {
			v.Unchanged++
		}
	case same:
		v.Unchanged++
		if v.book.Withdrawn(held[0].ID) {
			v.Withdrawn++
		}
	case len(rows) == 0:
		v.Cancelled++
	case len(held) > 0 || v.inForce(s.key, s.link):
		v.Changed++
	default:
		v.Added++
	}
}

// inForce reports whether any edition of a key has a record in force for the link.
func (v *reviser) inForce(key, link string) bool {
	if v.newest[key] == (Edition{}) {
		return false
	}
	return slices.ContainsFunc(v.slots[key], func(s slot) bool { return s.link == link && v.holds(s) })
}

func (v *reviser) holds(s slot) bool {
	return slices.ContainsFunc(v.held[s], func(r *Record) bool { return !v.book.Withdrawn(r.ID) })
}

// rewrite puts rows in the place of what a slot has. A record under an id that the rows do not use needs a withdrawal.
func (v *reviser) rewrite(s slot, rows []*Row) {
	v.New = append(v.New, rows...)
	done := map[string]bool{s.link: len(rows) > 0}
	for _, r := range v.held[s] {
		if !done[r.link()] {
			done[r.link()] = true
			v.New = append(v.New, cancellation(r.Key, r.Edition, r.Links, r.Ticket))
		}
	}
}

func cancellation(key string, edition *Edition, links []string, ticket string) *Row {
	row := &Row{Record: Record{Kind: Withdrawal, Key: key, Edition: edition, Ticket: ticket}}
	row.Links = links
	row.Reason = "a later file cancels or replaces it"
	return row
}

// settleNotice handles what a notice means for the links that it does not name, and for its other editions.
func (v *reviser) settleNotice(notice slot) {
	leavesTrace := slices.ContainsFunc(v.byKey[notice.key], func(s slot) bool { return s.edition == notice.edition && len(v.wanted[s]) > 0 })
	newest := v.newest[notice.key]
	onRecord := slices.SortedFunc(slices.Values(v.slots[notice.key]), func(a, b slot) int { return cmp.Compare(a.link, b.link) })
	for _, s := range onRecord {
		_, inFile := v.wanted[s]
		_, editionInFile := v.wanted[slot{key: s.key, edition: s.edition}]
		switch {
		case s.edition == notice.edition:
			leavesTrace = true
			if !inFile && len(v.held[s]) > 0 {
				v.Cancelled++
				v.rewrite(s, nil)
			}
		case !v.holds(s):
		case notice.edition == newest && len(v.wanted[slot{s.key, newest, s.link}]) == 0:
			v.Cancelled++
		case s.edition == newest && !editionInFile:
			v.backdate(s)
		}
	}
	// It must be on record all the same, to outrank an earlier edition whenever that comes.
	if !leavesTrace {
		row := cancellation(notice.key, &notice.edition, nil, "")
		row.Reason = "this edition of the notice takes none of our links down"
		v.New = append(v.New, row)
	}
}

// backdate records a notice again if an earlier edition, which came after it, shows that it was announced sooner.
func (v *reviser) backdate(s slot) {
	var rows []*Row
	sooner := false
	for _, r := range v.held[s] {
		row := &Row{Record: *r}
		row.Links = []string{s.link}
		row.Notified = v.firstNotified(s, r)
		sooner = sooner || row.Notified != r.Notified && row.Notified != r.NotifiedAt()
		rows = append(rows, row)
	}
	if sooner {
		v.rewrite(s, rows)
		delete(v.held, s) // once is enough
	}
}
