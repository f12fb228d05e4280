package sheet

import (
	"slices"
	"strings"

	"availmon/internal/assess/model"
	"availmon/internal/output/words"
)

// New columns go at the end of a sheet, since scripts count them.
var sheets = []*sheet{
	figuresSheet, outagesSheet, gapsSheet, causesSheet, exclusionsSheet, retractionsSheet, monthsSheet, daysSheet, periodsSheet, changesSheet,
	excludedSheet, disputesSheet, eventsSheet, groupsSheet,
}

var outagesSheet = perScope("outages", outageRows, []column{
	col("start", func(r *row) any { return r.outage.Start }),
	col("end", func(r *row) any { return orNil(r.outage.End) }),
	col("unavailable_seconds", func(r *row) any { return r.outage.Unavailable }),
	col("start_unix", func(r *row) any { return r.outage.Start.Unix() }),
	col("carried_over", func(r *row) any { return r.outage.CarriedOver }),
	col("left_out", func(r *row) any { return r.outage.LeftOut }),
	col("members", func(r *row) any { return words.Members(r.outage.Members) }).forOperators(),
	col("cause", func(r *row) any { return r.cause.Kind }),
	col("note", func(r *row) any { return r.cause.Note }),
	col("ticket", func(r *row) any { return r.cause.Ticket }),
}, originColumns, []column{
	col("approximate", func(r *row) any { return r.outage.Approximate }),
	col("directions", func(r *row) any { return strings.Join(r.outage.Directions, ", ") }),
}, where(anyOutage(func(p *model.Period) bool { return p.Cause != nil && p.Cause.Link != "" }),
	col("cause_link", func(r *row) any { return r.cause.Link }),
), where(anyOutage(func(p *model.Period) bool { return p.Suggested != nil }),
	col("suggested_cause", ifPresent(suggestionOf, func(s *model.Suggestion) any { return s.Kind })),
	col("suggested_cause_why", ifPresent(suggestionOf, func(s *model.Suggestion) any { return s.Why })),
))

func suggestionOf(r *row) *model.Suggestion { return r.outage.Suggested }

func anyOutage(has func(p *model.Period) bool) func(*model.Entry) bool {
	return anyScope(func(s *model.Scope) bool {
		for i := range s.Periods {
			if has(&s.Periods[i]) {
				return true
			}
		}
		return false
	})
}

func (r *row) setOutage(p *model.Period) {
	r.outage = p
	r.cause = model.Cause{}
	if p.Cause != nil {
		r.cause = *p.Cause
	}
	r.origin = r.cause.Origin
}

// outageColumns are shared by the lists of outages that lost seconds to an exclusion or a term.
var outageColumns = []column{
	col("start", func(r *row) any { return r.outage.Start }),
	col("end", func(r *row) any { return orNil(r.outage.End) }),
	col("unavailable_seconds", func(r *row) any { return r.outage.Unavailable }),
	col("excluded_seconds", func(r *row) any { return r.outage.Excluded }),
	col("cause", func(r *row) any { return r.cause.Kind }),
	col("note", func(r *row) any { return r.cause.Note }),
	col("ticket", func(r *row) any { return r.cause.Ticket }),
	col("members", func(r *row) any { return words.Members(r.outage.Members) }).forOperators(),
	col("approximate", func(r *row) any { return r.outage.Approximate }),
	col("start_unix", func(r *row) any { return r.outage.Start.Unix() }),
}

var excludedSheet = perScope("excluded", excludedRows, outageColumns)

func excludedRows(r *row, emit func()) {
	for i := range r.scope.ExcludedOutages {
		r.setOutage(&r.scope.ExcludedOutages[i])
		emit()
	}
}

var disputesSheet = perScope("disputes", disputeRows, spanColumns, []column{
	col("direction", func(r *row) any { return r.dispute.Direction }),
	col("seconds", func(r *row) any { return r.dispute.Seconds }),
	col("bin_uas", func(r *row) any { return r.dispute.BinUAS }),
	col("finer_unavailable_seconds", func(r *row) any { return r.dispute.Finer }),
	col("bin_seconds", func(r *row) any { return r.dispute.BinSeconds }),
	col("link", func(r *row) any { return r.dispute.Link }).forOperators(),
})

func disputeRows(r *row, emit func()) {
	for i := range r.scope.Disputes {
		r.dispute = &r.scope.Disputes[i]
		r.span = r.dispute.Interval
		emit()
	}
}

func outageRows(r *row, emit func()) {
	for i := range r.scope.Periods {
		r.setOutage(&r.scope.Periods[i])
		emit()
	}
}

var gapsSheet = perScope("gaps", gapRows, []column{
	col("start", func(r *row) any { return r.gap.Start }),
	col("end", func(r *row) any { return orNil(r.gap.End) }),
	col("seconds", func(r *row) any { return orNil(r.gap.Seconds) }),
	col("start_unix", func(r *row) any { return r.gap.Start.Unix() }),
	col("suspect", func(r *row) any { return r.gap.Suspect }),
})

func gapRows(r *row, emit func()) {
	for i := range r.scope.Gaps {
		r.gap = &r.scope.Gaps[i]
		emit()
	}
}

var causesSheet = perScope("causes", causeRows, []column{
	col("cause", func(r *row) any { return r.causeTime.Cause }),
	col("outages", func(r *row) any { return r.causeTime.Outages }),
	col("unavailable_seconds", func(r *row) any { return r.causeTime.Unavailable }),
}, where(anyScope(hasAllocation),
	col("budget_seconds", func(r *row) any { return orNil(r.causeTime.Budget) }),
))

func hasAllocation(s *model.Scope) bool {
	return slices.ContainsFunc(s.Causes, func(c model.CauseTime) bool { return c.Budget != nil })
}

func causeRows(r *row, emit func()) {
	for i := range r.scope.Causes {
		r.causeTime = &r.scope.Causes[i]
		emit()
	}
}

var exclusionsSheet = &sheet{name: "exclusions", entryRows: exclusionRows, columns: slices.Concat([]column{idColumn}, spanColumns, []column{
	col("seconds", func(r *row) any { return r.span.To.Unix() - r.span.From.Unix() }),
	col("from_unix", func(r *row) any { return r.span.From.Unix() }),
	col("reason", func(r *row) any { return r.exclusion.Reason }),
	col("cron", func(r *row) any { return r.exclusion.Cron }),
	col("duration", func(r *row) any { return r.exclusion.Duration }),
	col("timezone", func(r *row) any { return r.exclusion.Timezone }),
}, originColumns, []column{
	col("until", func(r *row) any { return r.exclusion.Until }),
}, where(anySLA(func(a model.SLA) bool { return len(a.Exclusions) > 0 }),
	col("sla", func(r *row) any { return r.agreement.Name }),
))}

// exclusionRows gives those that hold for everything, and then those of each agreement alone.
func exclusionRows(r *row, emit func()) {
	r.agreement = &model.SLA{}
	spanRows(r, r.entry.Exclusions, emit)
	for i := range r.entry.SLAs {
		r.agreement = &r.entry.SLAs[i]
		spanRows(r, r.agreement.Exclusions, emit)
	}
}

func spanRows(r *row, exclusions []model.Exclusion, emit func()) {
	for i := range exclusions {
		r.exclusion = &exclusions[i]
		r.origin = r.exclusion.Origin
		for _, span := range r.exclusion.Spans {
			r.span = span
			emit()
		}
	}
}

var retractionsSheet = &sheet{name: "retractions", entryRows: retractionRows, columns: slices.Concat([]column{
	idColumn,
	col("link", func(r *row) any { return r.retraction.Link }),
	col("direction", func(r *row) any { return r.retraction.Direction }),
}, spanColumns, []column{
	col("removed_seconds", func(r *row) any { return r.retraction.Removed }),
	col("removed_ses_seconds", func(r *row) any { return r.retraction.RemovedSES }),
	col("reason", func(r *row) any { return r.retraction.Reason }),
}, originColumns)}

func retractionRows(r *row, emit func()) {
	for i := range r.entry.Retractions {
		r.retraction = &r.entry.Retractions[i]
		r.span = r.retraction.Interval
		r.origin = r.retraction.Origin
		emit()
	}
}

var changesSheet = &sheet{name: "changes", entryRows: changeRows, columns: []column{
	idColumn,
	col("from", func(r *row) any { return r.change.From }),
	col("key", func(r *row) any { return r.changedKey.Key }),
	col("before", func(r *row) any { return r.changedKey.Before }),
	col("after", func(r *row) any { return r.changedKey.After }),
	col("reason", func(r *row) any { return r.change.Reason }),
}}

func changeRows(r *row, emit func()) {
	for i := range r.entry.Changes {
		r.change = &r.entry.Changes[i]
		for j := range r.change.Keys {
			r.changedKey = &r.change.Keys[j]
			emit()
		}
	}
}

// revisedSheet says what changed since the issue before. Only the workbook has it.
var revisedSheet = &sheet{name: "revised", lastRows: differenceRows, columns: []column{
	col("id", func(r *row) any { return r.difference.ID }),
	col("figure", func(r *row) any { return r.difference.Part() }),
	col("before", func(r *row) any { return r.difference.Before.String() }),
	col("after", func(r *row) any { return r.difference.After.String() }),
}}

func differenceRows(r *row, emit func()) {
	for i := range r.Differences {
		r.difference = &r.Differences[i]
		emit()
	}
}
