package depend

import (
	"availmon/internal/terms/exclusion"
	"availmon/statemachine"
)

// Rule adds an exclusion's keys in these classes. With Counting it adds the seconds
// of reach that it excludes too, which also tell what a path inherits of it.
func (p Print) Rule(rule *exclusion.Rule, classes Class, reach statemachine.Span) Print {
	p = printKeys(p, ruleKeys, rule, classes)
	if classes&Counting != 0 {
		p = p.Spans(rule.Spans(reach))
	}
	return p
}

// ruleKeys are the keys of an exclusion. Their fields are those of exclusion.Spec.
var ruleKeys = []Key[*exclusion.Rule]{
	{
		Name: "links", Class: Selecting, fields: []string{"Links"},
		print: func(p Print, r *exclusion.Rule) Print { return p.Texts(r.Spec.Links) },
	},
	{
		Name: "labels", Class: Selecting, fields: []string{"Labels"},
		print: func(p Print, r *exclusion.Rule) Print { return p.labels(r.Spec.Labels) },
	},
	{
		Name: "from", Class: Counting, fields: []string{"From", "To"},
		print: func(p Print, r *exclusion.Rule) Print { return p.Text(r.Spec.From).Text(r.Spec.To) },
	},
	{
		Name: "cron", Class: Counting, fields: []string{"Cron", "Duration", "Until", "Timezone"},
		print: func(p Print, r *exclusion.Rule) Print {
			return p.Text(r.Spec.Cron).Text(r.Spec.Duration).Text(r.Spec.Until).Text(r.Spec.Timezone)
		},
	},
	{
		Name: "slas", Class: Counting, fields: []string{"SLAs"},
		print: func(p Print, r *exclusion.Rule) Print { return p.Texts(r.Spec.SLAs) },
	},
	{
		Name: "notified", Class: Counting, fields: []string{"Notified"},
		print: func(p Print, r *exclusion.Rule) Print {
			second, known := r.Notified()
			return p.Flags(known).Numbers(second)
		},
	},
	{
		Name: "reason", Class: Wording, fields: []string{"Reason"},
		print: func(p Print, r *exclusion.Rule) Print { return p.Text(r.Spec.Reason) },
	},
}
