package node

import (
	"fmt"
	"regexp"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/terms/record"
)

var firstRecorded = regexp.MustCompile(`\(first recorded on \S+ by .* as \S+\)$`)

// addScheduleEnd records a schedule again with the end that the withdrawal's From gives, and withdraws the open one.
func (n *Node) addScheduleEnd(b *batch, withdrawal record.Record) error {
	target, err := n.withdrawable(withdrawal.Withdraws)
	if err != nil {
		return err
	}
	end, err := scheduleEnd(target, withdrawal.From)
	if err != nil {
		return invalid(err)
	}
	ended := b.add(record.Record{Kind: record.Exclusion, Who: withdrawal.Who, Spec: target.Spec, Ticket: target.Ticket})
	ended.To = calendar.FormatInstant(end)
	ended.Only = target.Only
	ended.Except = target.Except
	// The work was not announced only now, and an SLA may ask for notice.
	ended.Notified = target.NotifiedAt()
	if !firstRecorded.MatchString(ended.Reason) {
		ended.Reason = fmt.Sprintf("%.900s (first recorded on %s by %.80s as %s)", ended.Reason, target.At.Format(time.DateOnly), target.Who, target.ID)
	}
	withdrawal.From = ""
	withdraws := b.add(withdrawal)
	for _, r := range []*record.Record{withdraws, ended} {
		if err := r.Check(time.UTC); err != nil {
			return invalid(err)
		}
	}
	withdraws.Reason = fmt.Sprintf("%.980s (it holds until %s as %s)", withdraws.Reason, ended.To, ended.ID)
	return nil
}

// scheduleEnd reads a date or a time in the schedule's own zone, and checks that the schedule can end then.
func scheduleEnd(schedule *record.Record, from string) (int64, error) {
	if schedule.Kind != record.Exclusion || schedule.Cron == "" {
		return 0, fmt.Errorf("the record %s is not a recurring exclusion, so it can only be withdrawn whole", schedule.ID)
	}
	zone, err := calendar.LoadZone(schedule.Timezone)
	if err != nil {
		return 0, err
	}
	end, err := calendar.ParseInstant(from, zone)
	if err != nil {
		return 0, fmt.Errorf("from: %w", err)
	}
	if to, err := calendar.ParseInstant(schedule.To, zone); err == nil && to <= end {
		return 0, fmt.Errorf("the schedule %s already ends at %s", schedule.ID, schedule.To)
	}
	if start, err := calendar.ParseInstant(schedule.From, zone); err == nil && start >= end {
		return 0, fmt.Errorf("the schedule %s begins only at %s: withdraw it whole", schedule.ID, schedule.From)
	}
	return end, nil
}
