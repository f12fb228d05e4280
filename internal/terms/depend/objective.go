package depend

import "availmon/internal/terms/objective"

// objectiveKeys are the parts of a resolved objective. The keys that only lead to
// its limits, such as portion and length_km, count through ar and oi.
var objectiveKeys = []Key[*objective.Objective]{
	{
		Name: "standard", Class: Wording, fields: []string{"Standard", "Source", "Notes", "figureNotes", "Indicative"},
		print: func(p Print, o *objective.Objective) Print {
			return p.Text(o.Standard).Text(o.Source).Texts(o.Notes).Flags(o.Indicative)
		},
	},
	{
		Name: "ar", Class: Judging, fields: []string{"exactUR", "ar", "ur"},
		print: func(p Print, o *objective.Objective) Print { return p.optional(o.UR()) },
	},
	{
		Name: "oi", Class: Judging, fields: []string{"oi", "hasOI", "maxOutages"},
		print: func(p Print, o *objective.Objective) Print { return p.optional(o.OI()) },
	},
	{
		Name: "applies_to", Class: Judging, fields: []string{"AppliesTo"},
		print: func(p Print, o *objective.Objective) Print { return p.Text(o.AppliesTo) },
	},
	{
		Name: "oi_min_duration", Class: Counting, fields: []string{"MinOutageSeconds"},
		print: func(p Print, o *objective.Objective) Print { return p.Numbers(o.MinOutageSeconds) },
	},
	{
		Name: "oi_ignore_causes", Class: Counting, fields: []string{"IgnoredCauses"},
		print: func(p Print, o *objective.Objective) Print { return p.Texts(o.IgnoredCauses) },
	},
}
