package depend

import (
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// SLA adds an agreement's keys in these classes. With Counting it adds the seconds of reach
// that lie outside its hours too, since the rules of a time zone can change under the same name.
func (p Print) SLA(agreement *sla.SLA, classes Class, reach statemachine.Span) Print {
	p = printKeys(p, slaKeys, agreement, classes)
	if classes&Counting != 0 {
		p = p.Spans(agreement.OffHours(reach))
	}
	return p
}

// slaKeys are the keys of an SLA. Their fields are those of sla.Spec, and sla.Summary.List has them in words.
var slaKeys = []Key[*sla.SLA]{
	{
		Name: "name", Class: Counting, fields: []string{"Name"}, // an exclusion may name it
		print: func(p Print, s *sla.SLA) Print { return p.Text(s.Name) },
	},
	{
		Name: "links", Class: Selecting, fields: []string{"Links"},
		print: func(p Print, s *sla.SLA) Print { return p.Texts(s.Selector.Links) },
	},
	{
		Name: "labels", Class: Selecting, fields: []string{"Labels"},
		print: func(p Print, s *sla.SLA) Print { return p.labels(s.Selector.Labels) },
	},
	{
		Name: "period", Class: Counting, fields: []string{"Period"},
		print: func(p Print, s *sla.SLA) Print { return p.Numbers(int64(s.Months)) },
	},
	{
		Name: "starts", Class: Counting, fields: []string{"Starts"},
		print: func(p Print, s *sla.SLA) Print { return p.Numbers(int64(s.Starts)) },
	},
	{
		Name: "ends", Class: Counting, fields: []string{"Ends"},
		print: func(p Print, s *sla.SLA) Print { return p.Text(s.Spec.Ends) },
	},
	{
		Name: "timezone", Class: Counting, fields: []string{"Timezone"},
		print: func(p Print, s *sla.SLA) Print { return p.Text(s.Zone.String()) },
	},
	{
		Name: "hours", Class: Counting, fields: []string{"Hours"},
		print: printHours,
	},
	{
		Name: "applies_to", Class: Counting | Judging, fields: []string{"AppliesTo"}, // only the scopes that decide are counted
		print: func(p Print, s *sla.SLA) Print { return p.Text(s.Objective.AppliesTo) },
	},
	{
		Name: "ar", Class: Judging, fields: []string{"AR"},
		print: func(p Print, s *sla.SLA) Print { return p.optional(s.Objective.UR()) },
	},
	{
		Name: "outages", Class: Judging, fields: []string{"Outages"},
		print: func(p Print, s *sla.SLA) Print { return p.optional(s.Objective.OI()) },
	},
	{
		Name: "credits", Class: Judging, fields: []string{"Credits"},
		print: printTiers,
	},
	{
		Name: "holidays", Class: Counting, fields: []string{"Holidays"},
		print: func(p Print, s *sla.SLA) Print { return p.Texts(s.Spec.Holidays) },
	},
	{
		Name: "excuse", Class: Counting, fields: []string{"Excuse"},
		print: func(p Print, s *sla.SLA) Print { return p.Texts(s.Excuse) },
	},
	{
		Name: "notice", Class: Counting, fields: []string{"Notice"},
		print: func(p Print, s *sla.SLA) Print { return p.Flags(s.Work.NeedsNotice).Numbers(s.Work.Notice) },
	},
	{
		Name: "min_outage", Class: Counting, fields: []string{"MinOutage"},
		print: func(p Print, s *sla.SLA) Print { return p.Numbers(s.MinOutage) },
	},
	{
		Name: "needs_ticket", Class: Counting, fields: []string{"NeedsTicket"},
		print: func(p Print, s *sla.SLA) Print { return p.Flags(s.NeedsTicket) },
	},
	{
		Name: "combine", Class: Judging, fields: []string{"Combine"},
		print: func(p Print, s *sla.SLA) Print { return p.Flags(s.Sums) },
	},
	{
		Name: "cap", Class: Judging, fields: []string{"Cap"},
		print: func(p Print, s *sla.SLA) Print { return p.Text(s.Cap.String()) },
	},
	{
		Name: "currency", Class: Money, fields: []string{"Currency"},
		print: func(p Print, s *sla.SLA) Print { return p.Text(string(s.Currency)) },
	},
	{
		Name: "supplier", Class: Money, fields: []string{"Supplier"}, // it says who owes the amount
		print: func(p Print, s *sla.SLA) Print { return p.Text(s.Supplier) },
	},
}

func printHours(p Print, s *sla.SLA) Print {
	p = p.Numbers(int64(len(s.Spec.Hours)))
	for _, hours := range s.Spec.Hours {
		days, _ := hours.Days.MarshalText() // it never fails
		p = p.Text(string(days)).Text(hours.From).Text(hours.To)
	}
	return p
}

func printTiers(p Print, s *sla.SLA) Print {
	p = p.Numbers(int64(len(s.Tiers)))
	for _, tier := range s.Tiers {
		p = p.Text(string(tier.Kind)).optional(tier.Below.UR()).Numbers(tier.Limit)
		p = p.Text(tier.Share.String()).Text(tier.Flag)
	}
	return p
}
