package report

import (
	"fmt"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
)

// Subject names what a verdict is on: a link or path, one of its scopes, or a period of one of its agreements.
type Subject struct {
	ID     string `json:"id"`
	Scope  string `json:"scope,omitempty"`
	SLA    string `json:"sla,omitempty"`
	Period string `json:"period,omitempty"`
}

// Part names the subject within its link.
func (s Subject) Part() string {
	if part := joined(", ", s.Scope, prefixed("SLA ", s.SLA), s.Period); part != "" {
		return part
	}
	return "verdict"
}

// Result is what a report says of a subject, as far as a change in it calls for a revision.
type Result struct {
	Verdict           figure.Verdict `json:"verdict,omitempty"`
	Unavailable       *int64         `json:"unavailable_seconds,omitempty"` // nil for a link as a whole
	UnavailableAtMost int64          `json:"unavailable_seconds_at_most,omitempty"`
	Credit            float64        `json:"credit,omitempty"`
}

func (r *Result) String() string {
	if r == nil {
		return "not in the report"
	}
	verdict := string(r.Verdict)
	down := ""
	credit := ""
	if r.Unavailable != nil {
		down = between(number(*r.Unavailable), number(max(*r.Unavailable, r.UnavailableAtMost))) + " s unavailable"
		if r.Verdict == figure.None {
			verdict = ""
		}
	}
	if r.Credit > 0 {
		credit = "credit " + share(r.Credit, 0)
	}
	return joined(", ", verdict, down, credit)
}

// equal passes over a verdict that a file did not give.
func (r Result) equal(other Result) bool {
	return (r.Verdict == other.Verdict || r.Verdict == "") && r.UnavailableAtMost == other.UnavailableAtMost && r.Credit == other.Credit &&
		(r.Unavailable == nil || other.Unavailable != nil && *r.Unavailable == *other.Unavailable)
}

// Finding is a subject with its result.
type Finding struct {
	Subject
	Result
	Observed bool // there is evidence behind it
}

// weighs reports whether a report is wrong for having the finding, or for lacking it.
func (f Finding) weighs() bool {
	return f.Observed && (f.Verdict.Severity() > 0 || f.Unavailable != nil && *f.Unavailable+f.UnavailableAtMost > 0)
}

// Findings returns the verdicts and unavailable times of a report. A statement has only its agreement's,
// and a period that outlasts the window is left to a later report.
func Findings(r *model.Report) (list []Finding) {
	result := func(verdict figure.Verdict, c figure.Counts, bounds *figure.Bounds, credit float64) Result {
		found := Result{Verdict: verdict, Unavailable: new(c.Unavailable), Credit: credit}
		if bounds != nil && bounds.Unavailable[1] > c.Unavailable {
			found.UnavailableAtMost = bounds.Unavailable[1]
		}
		return found
	}
	for _, e := range r.Entries() {
		observed := false
		for _, s := range e.Scopes {
			observed = observed || s.Observed() > 0
		}
		if r.Statement == nil {
			list = append(list, Finding{Subject{ID: e.ID}, Result{Verdict: e.Verdict}, observed})
			for _, name := range e.ScopeNames() {
				s := e.Scopes[name]
				list = append(list, Finding{Subject{ID: e.ID, Scope: name}, result(s.Verdict, s.Counts, s.Bounds, 0), observed})
			}
		}
		for _, agreement := range e.SLAs {
			for _, p := range agreement.Periods {
				if !p.To.After(r.Window.To) {
					list = append(list, Finding{Subject{ID: e.ID, SLA: agreement.Name, Period: p.Title}, result(p.Verdict, p.Counts, p.Bounds, p.Credit), p.Observed() > 0})
				}
			}
		}
	}
	return list
}

// Difference is a result that changed between two issues. It is nil in the one that lacks the subject.
type Difference struct {
	Subject
	Before *Result `json:"before"`
	After  *Result `json:"after"`
}

// Differences returns what a report says otherwise than earlier findings do. Unless those are complete, one that
// they lack is no difference. Nor is any without evidence behind it, so a new link leaves old reports alone.
func Differences(before []Finding, complete bool, r *model.Report) (list []Difference) {
	present := map[string]string{}
	for _, e := range r.Entries() {
		for _, former := range e.FormerIDs {
			present[former] = e.ID
		}
	}
	earlier := make(map[Subject]*Finding, len(before))
	for i, f := range before {
		// Where two links have become one, the one that kept its id is compared.
		if id, renamed := present[f.ID]; renamed {
			f.ID = id
			if earlier[f.Subject] != nil {
				continue
			}
		}
		earlier[f.Subject] = &before[i]
	}
	// An agreement that was added or ended has statements of its own.
	weighs := func(f Finding) bool { return complete && f.weighs() && (f.SLA == "" || r.Statement != nil) }
	compared := map[*Finding]bool{}
	for _, now := range Findings(r) {
		switch was := earlier[now.Subject]; {
		case was == nil && weighs(now):
			list = append(list, Difference{now.Subject, nil, new(now.Result)})
		case was != nil:
			compared[was] = true
			if (was.Observed || now.Observed) && !was.equal(now.Result) {
				list = append(list, Difference{now.Subject, new(was.Result), new(now.Result)})
			}
		}
	}
	for i, was := range before {
		if !compared[&before[i]] && weighs(was) {
			list = append(list, Difference{was.Subject, new(was.Result), nil})
		}
	}
	return list
}

func (d *document) revisesText() string {
	if d.Revises == nil {
		return ""
	}
	issued := ""
	if !d.Revises.Issued.IsZero() {
		issued = " of " + d.Revises.Issued.In(d.zone).Format(time.DateOnly)
	}
	return fmt.Sprintf("This revision replaces revision %d%s, since later evidence, records or terms have changed its figures.", d.Revises.Revision, issued)
}

// whatChanged lists the differences from the issue before.
func (d *document) whatChanged() []block {
	if d.Revises == nil {
		return nil
	}
	all := d.Revises.Differences
	t := &table{columns: []column{left("Link or path"), left("Figure"), left(fmt.Sprint("Revision ", d.Revises.Revision)), left("This revision")}}
	for _, x := range all[:min(len(all), d.room.differences)] {
		t.add(x.ID, x.Part(), x.Before.String(), x.After.String()).cells[3].strong = true
	}
	blocks := []block{heading("What changed"), t}
	if len(t.rows) < len(all) {
		blocks = append(blocks, paragraph(fmt.Sprintf("These are the first %s of %s. XLSX, JSON and text list them all.", number(len(t.rows)), counted(len(all), "difference"))))
	}
	return blocks
}
