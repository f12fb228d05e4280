package archive

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"availmon/internal/assess/model"
	"availmon/internal/node"
	"availmon/internal/node/impact"
	"availmon/internal/output/report"
	"availmon/internal/output/report/revision"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
	"availmon/internal/version"
)

// tend makes an issue if it is due, revises it if it has become wrong, and writes those of its files that are missing.
func (l *look) tend(ctx context.Context, i *issue, e *entry) error {
	if e.Revision > 0 && !l.revise {
		return nil
	}
	folder, err := l.list(i.folder)
	if err != nil {
		return err
	}
	files := folder[i.stem()]
	inputsChanged := e.Inputs != i.inputs || i.partial
	last := max(e.Revision, files.last())
	if last == 0 {
		if !inputsChanged || !l.isDue(i) {
			return nil
		}
		return l.issueFirst(ctx, i, e)
	}
	if inputsChanged || last > e.Revision {
		if err := l.review(ctx, i, e, last, files[last]); err != nil {
			return err
		}
	}
	if !i.wanted || !i.audience.current { // the operator may well have moved its files away
		return nil
	}
	for number := 1; number <= last; number++ {
		if missing := l.missing(files[number]); len(missing) > 0 {
			if err := l.complete(ctx, i, number, missing, number == e.Revision && len(files[number]) == 0); err != nil {
				return err
			}
		}
	}
	return nil
}

func (l *look) issueFirst(ctx context.Context, i *issue, e *entry) error {
	r, err := l.assess(ctx, i, nil, showDays(l.missing(nil)))
	if err != nil {
		return err
	}
	if hasEvidence(r) {
		if err := l.publish(ctx, i, r, nil); err != nil {
			return err
		}
		e.Revision = 1
	}
	e.Inputs = i.inputs
	e.Findings = findingsDigest(r)
	return nil
}

func hasEvidence(r *model.Report) bool {
	for _, e := range r.Entries() {
		for _, s := range e.Scopes {
			if s.Observed() >= leastEvidence {
				return true
			}
		}
	}
	return false
}

func showDays(formats []*report.Format) bool {
	return slices.ContainsFunc(formats, func(f *report.Format) bool { return f.Detailed })
}

// review compares the last revision with the figures as they stand, and revises it if they differ.
func (l *look) review(ctx context.Context, i *issue, e *entry, last int, present []*report.Format) error {
	k, err := l.loadIssue(i, last)
	if err != nil {
		return err
	}
	var files found
	ours := k != nil
	if !ours {
		if files, err = l.readBack(i.folder, i.stem(), last, present); err != nil {
			return err
		}
		k = files.whole
	}
	r, err := l.assess(ctx, i, k, false)
	if err != nil {
		return err
	}
	revises := &report.Revises{Revision: last}
	if k != nil {
		revises.Issued = k.Issued
		revises.Differences = revision.Differences(revision.Findings(k.Report), true, r)
	}
	for _, part := range files.parts {
		if len(revises.Differences) == 0 {
			revises.Differences = revision.Differences(part, false, r)
		}
	}
	if k == nil && len(revises.Differences) == 0 && len(i.frozen) == 0 { // as far as its files tell, these are its figures
		k = &kept{Covered: report.Covered{Report: r, Cover: l.cover(i, r, last)}}
	}
	if !ours && k != nil {
		if err := errors.Join(l.noteIssued(i), l.keep(i.key(last), k)); err != nil {
			return err
		}
	}
	findings := findingsDigest(r)
	switch {
	case len(revises.Differences) == 0:
	case findings == e.Findings: // were this answered with a revision, two replicas that disagree would take turns for ever
		l.warn("a revision that another daemon wrote differs from this one's figures; replicas should agree, and shards need folders of their own",
			"report", i.stem(), "revision", last)
	default:
		l.logDifferences(i, revises.Differences)
		if showDays(l.missing(nil)) {
			if r, err = l.assess(ctx, i, k, true); err != nil {
				return err
			}
			if findingsDigest(r) != findings {
				return errReloaded // evidence came in between, and the differences are to be found anew
			}
		}
		if err := l.publish(ctx, i, r, revises); err != nil {
			return err
		}
		last++
	}
	e.Revision = last
	e.Inputs = i.inputs
	e.Findings = findings
	return nil
}

// publish keeps a new revision, and writes its files.
func (l *look) publish(ctx context.Context, i *issue, r *model.Report, revises *report.Revises) error {
	cover := l.cover(i, r, 1)
	if revises != nil {
		cover.Revision = revises.Revision + 1
		cover.Revises = revises
	}
	if err := l.noteIssued(i); err != nil {
		return err
	}
	if err := l.keep(i.key(cover.Revision), kept{report.Covered{Report: withoutDays(r), Cover: cover}, daysDigest(r)}); err != nil {
		return err
	}
	err := l.write(ctx, i, r, cover, l.missing(nil), true)
	if errors.Is(err, errOvertaken) { // the next look takes over the replica's figures
		return errors.Join(err, l.node.PutDocument(i.key(cover.Revision), nil))
	}
	return err
}

func (l *look) cover(i *issue, r *model.Report, number int) report.Cover {
	cover := report.NewCover(&l.cfg.Reports, r, i.selector.Labels, time.Unix(l.now, 0).In(l.cfg.Zone))
	cover.Revision = number
	return cover
}

// complete writes files of a revision from its kept figures. Anew says that it is the last and has no file left:
// if no figure has moved, it then takes the names, causes and notes of today.
func (l *look) complete(ctx context.Context, i *issue, number int, formats []*report.Format, anew bool) error {
	k, err := l.loadIssue(i, number)
	if k == nil { // its figures were never known here
		return err
	}
	shown := k.Report
	if days := showDays(formats); anew || days {
		r, err := l.assess(ctx, i, k, days || k.Days != 0)
		if err != nil {
			return err
		}
		sameFigures := figuresDigest(r) == figuresDigest(k.Report)
		sameDays := daysDigest(r) == k.Days && k.Days != 0 || sameFigures && k.Days == 0
		if anew && sameFigures && sameDays {
			cover := l.cover(i, r, number)
			cover.Issued = k.Issued
			cover.Revises = k.Revises
			k = &kept{report.Covered{Report: withoutDays(r), Cover: cover}, daysDigest(r)}
			shown = r
			if err := l.keep(i.key(number), k); err != nil {
				return err
			}
		} else if !sameDays || !lendDays(shown, r) {
			shown.Abridged = append(shown.Abridged, "days")
		}
	}
	return l.write(ctx, i, shown, k.Cover, formats, false)
}

// lendDays copies the days into a kept report, from a fresh one whose days match its digest. It is false if they were left out.
func lendDays(to, from *model.Report) bool {
	byID := map[string]*model.Entry{}
	for _, e := range from.Entries() {
		byID[e.ID] = e
	}
	for _, e := range to.Entries() {
		if other := byID[e.ID]; other != nil && slices.Equal(other.Directions, e.Directions) {
			for name, s := range e.Scopes {
				s.Days = other.Scopes[name].Days
			}
		}
	}
	return !slices.Contains(from.Abridged, "days")
}

// assess makes an issue's report as it stands. A link that is frozen stays as the kept revision has it, in or out.
func (l *look) assess(ctx context.Context, i *issue, k *kept, days bool) (*model.Report, error) {
	was := &model.Report{}
	if k != nil {
		was = withoutDays(k.Report)
	}
	if i.void() {
		return l.emptied(i, was), nil
	}
	q := node.Query{Periods: true, Months: true, Days: days}
	q.Window = i.window
	q.Selector = i.selector
	if i.suffix == allSLAsSuffix {
		q.AllSLAs = true
	} else if i.suffix != "" {
		q.SLA = i.slas[0].Name
	}
	l.assessed++
	r, err := l.report(ctx, i.audience.node, q)
	if refusal, ok := errors.AsType[node.Error](err); ok && refusal.Fault == node.NotFound { // it has lost its last link
		r = l.emptied(i, was)
	} else if err != nil {
		return nil, err
	}
	if len(i.frozen) == 0 {
		return r, nil
	}
	r.Links = withhold(r.Links, was.Links, i.frozen)
	r.Paths = withhold(r.Paths, was.Paths, i.frozen)
	if r.Statement != nil {
		r.Statement = model.NewStatement(r.Statement.SLA, r.Statement.Terms, r.Entries())
	} else if totals := model.NewStatements(r.Entries()); q.AllSLAs && len(totals) > 0 {
		r.Statements = totals
	}
	return r, nil
}

// emptied returns an issue's report with no link in it. A statement stays one, with totals of zero.
func (l *look) emptied(i *issue, was *model.Report) *model.Report {
	r := &model.Report{
		Window: i.window, Selection: i.selector.String(), Version: version.String(), Simulated: l.cfg.Simulated,
		Links: []*model.Entry{}, Paths: []*model.Entry{},
	}
	switch {
	case i.suffix == "":
	case i.suffix == allSLAsSuffix:
		for _, total := range was.Statements {
			r.Statements = append(r.Statements, model.NewStatement(total.SLA, total.Terms, nil))
		}
	case !i.void():
		r.Statement = model.NewStatement(i.slas[0].Name, i.slas[0].Summary(), nil)
	case was.Statement != nil:
		r.Window = was.Window
		r.Statement = model.NewStatement(was.Statement.SLA, was.Statement.Terms, nil)
	default:
		r.Statement = model.NewStatement(l.slaNames[i.suffix], sla.Summary{}, nil)
	}
	return r
}

// withhold replaces the entries of these links with those that they had.
func withhold(entries, were []*model.Entry, links []*fleet.Link) []*model.Entry {
	held := func(e *model.Entry) bool {
		return slices.ContainsFunc(links, func(link *fleet.Link) bool { return link.Is(e.ID) })
	}
	entries = slices.DeleteFunc(entries, held)
	for _, e := range were {
		if held(e) {
			entries = append(entries, e)
		}
	}
	slices.SortFunc(entries, func(a, b *model.Entry) int { return strings.Compare(a.ID, b.ID) })
	return entries
}

// maxLogged is the most links of one report whose differences are logged.
const maxLogged = 20

// logDifferences tells what changed. A customer's report repeats the fleet's, so it only gets a line.
func (l *look) logDifferences(i *issue, differences []revision.Difference) {
	if l.dryRun {
		return
	}
	log := l.node.Log.With("report", i.stem())
	log.Warn("an issued report has become wrong, and gets a revision", "differences", len(differences))
	if i.value != "" {
		return
	}
	if l.advice == nil {
		l.advice, _ = impact.DatedChanges(l.node) // the revision is right without it
	}
	var ids []string
	changed := map[string][]string{}
	for _, x := range differences {
		if changed[x.ID] == nil {
			ids = append(ids, x.ID)
		}
		changed[x.ID] = append(changed[x.ID], x.Part()+": "+x.Before.String()+" -> "+x.After.String())
	}
	for _, id := range ids[:min(len(ids), maxLogged)] {
		fields := []any{"link", id, "changed", strings.Join(changed[id], "; ")}
		if advice := l.advice[id]; advice != "" {
			fields = append(fields, "last_edit", advice)
		}
		log.Warn("the figures of an issued period have changed", fields...)
	}
}
