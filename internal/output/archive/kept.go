package archive

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"availmon/internal/assess/model"
	"availmon/internal/output/report"
	"availmon/internal/output/report/revision"
)

// The archive's documents in the store are JSON in gzip, and none stays in memory.

const memoryKey = "reports/memory"

// memory is what holds for all periods.
type memory struct {
	// The periods that were issued lie between these seconds.
	First   int64 `json:"first"`
	Through int64 `json:"through"`

	// The holders are those of Label, the last per_label. Former has those of earlier ones, by the label.
	Label string `json:"label"`
	holders
	Former map[string]*holders `json:"former_labels,omitempty"`

	// Suffixes says, by the name of each SLA that the config has had, what names it in files.
	Suffixes map[string]string `json:"suffixes,omitempty"`
}

// fingerprint tells whether the memory has changed.
func (m *memory) fingerprint() (d digest) {
	data, _ := json.Marshal(m) // plain values
	d.addText(string(data))
	return d
}

// noteIssued widens the issued time by an issue's period.
func (l *look) noteIssued(i *issue) error {
	m := &l.memory
	span := i.window.Span()
	if m.First != 0 && m.First <= span.Start && span.End <= m.Through {
		return nil
	}
	m.First = min(cmp.Or(m.First, span.Start), span.Start)
	m.Through = max(m.Through, span.End)
	return l.keep(memoryKey, m)
}

// ledgerPrefix begins the key of a period's ledger. The period's id follows.
const ledgerPrefix = "reports/periods/"

func (l *look) loadLedgers() error {
	l.ledgers = map[string]ledger{}
	l.values = map[string]string{}
	keys, err := l.node.DocumentNames(ledgerPrefix)
	if err != nil {
		return err
	}
	for _, key := range keys {
		var issues ledger
		if _, err := l.load(key, &issues); err != nil {
			return err
		}
		l.ledgers[strings.TrimPrefix(key, ledgerPrefix)] = issues
		for folder, entry := range issues {
			l.values[folder] = entry.Value
		}
	}
	return nil
}

// ledger has a period's issues, by folder.
type ledger map[string]entry

type entry struct {
	Value    string `json:"value,omitempty"`
	Revision int    `json:"revision"` // the last; zero if there was too little evidence
	// At the last assessment, the digests of its inputs and of its findings.
	Inputs   digest `json:"inputs"`
	Findings digest `json:"findings"`
}

func (i *issue) key(number int) string {
	return fmt.Sprintf("reports/issues/%s/%s/%d", i.id(), i.folder, number)
}

// kept is one revision. Its days would make it some hundred times as large, so only their digest is kept, or zero.
type kept struct {
	report.Covered
	Days digest `json:"days_digest,omitempty"`
}

func (l *look) keep(key string, value any) error {
	if l.dryRun {
		return nil
	}
	var packed bytes.Buffer
	out := gzip.NewWriter(&packed)
	if err := errors.Join(json.NewEncoder(out).Encode(value), out.Close()); err != nil {
		return err
	}
	return l.node.PutDocument(key, packed.Bytes())
}

func (l *look) load(key string, into any) (found bool, err error) {
	packed, err := l.node.Document(key)
	if packed == nil || err != nil {
		return false, err
	}
	in, err := gzip.NewReader(bytes.NewReader(packed))
	if err == nil {
		err = json.NewDecoder(in).Decode(into)
	}
	if err != nil {
		return false, fmt.Errorf("cannot read %s from the store: %w", key, err)
	}
	return true, nil
}

// loadIssue returns nil for a revision that the store does not have.
func (l *look) loadIssue(i *issue, number int) (*kept, error) {
	var k kept
	if found, err := l.load(i.key(number), &k); !found {
		return nil, err
	}
	return &k, nil
}

// withoutDays returns a report that shares all else with this one.
func withoutDays(r *model.Report) *model.Report {
	strip := func(entries []*model.Entry) []*model.Entry {
		stripped := make([]*model.Entry, len(entries))
		for i, e := range entries {
			stripped[i] = new(*e)
			stripped[i].Scopes = map[string]*model.Scope{}
			for name, s := range e.Scopes {
				scope := *s
				scope.Days = nil
				stripped[i].Scopes[name] = &scope
			}
		}
		return stripped
	}
	lean := *r
	lean.Links = strip(r.Links)
	lean.Paths = strip(r.Paths)
	lean.Abridged = slices.DeleteFunc(slices.Clone(r.Abridged), func(part string) bool { return part == "days" })
	return &lean
}

// daysDigest is zero for a report with no days.
func daysDigest(r *model.Report) (d digest) {
	for _, e := range r.Entries() {
		for _, name := range e.ScopeNames() {
			for _, day := range e.Scopes[name].Days {
				d.addCounts(day.Counts, day.Bounds)
				if day.Year != nil {
					d.add(day.Year.Available, day.Year.Unavailable, day.Year.OI, int64(day.Year.Verdict.Severity()))
					d.addBudget(day.Year.Budget)
				}
			}
		}
	}
	return d
}

func (d *digest) addBudget(budget *int64) {
	if budget != nil {
		d.add(*budget)
	}
}

// figuresDigest stands for a report's figures but for its days, and not for its words.
func figuresDigest(r *model.Report) (d digest) {
	for _, e := range r.Entries() {
		d.addText(e.ID)
		for _, name := range e.ScopeNames() {
			s := e.Scopes[name]
			d.addText(name + string(s.Verdict))
			d.addCounts(s.Counts, s.Bounds)
			d.addBudget(s.Budget)
			for _, m := range s.Months {
				d.addCounts(m.Counts, m.Bounds)
			}
			for _, p := range s.Periods {
				d.add(p.Start.Unix(), p.Unavailable)
			}
		}
		if e.Sliding != nil {
			d.add(int64(e.Sliding.Breached))
		}
		for _, agreement := range e.SLAs {
			for _, p := range agreement.Periods {
				d.addSLAPeriod(agreement.Name, &p)
			}
		}
	}
	return d
}

func findingsDigest(r *model.Report) digest {
	d := digest(1)
	for _, f := range revision.Findings(r) {
		if f.Observed {
			d.addText(f.ID + "\x00" + f.Part() + "\x00" + f.String())
		}
	}
	return d
}
