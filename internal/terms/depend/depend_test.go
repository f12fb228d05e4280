package depend

import (
	"math/big"
	"reflect"
	"slices"
	"testing"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
	"availmon/internal/terms/plan"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

var year2025 = statemachine.Span{Start: 1735689600, End: 1767225600}

func TestEveryFieldIsInAClass(t *testing.T) {
	checkFields(t, reflect.TypeFor[fleet.Link](), LinkKeys)
	checkFields(t, reflect.TypeFor[objective.Objective](), objectiveKeys)
	checkFields(t, reflect.TypeFor[sla.Spec](), slaKeys)
	checkFields(t, reflect.TypeFor[exclusion.Spec](), ruleKeys)
}

func checkFields[T any](t *testing.T, holder reflect.Type, keys []Key[T]) {
	var listed []string
	for _, key := range keys {
		if key.Class == 0 || key.print == nil {
			t.Errorf("the key %s of %s has no class or no fingerprint", key.Name, holder)
		}
		listed = append(listed, key.fields...)
	}
	var present []string
	for _, field := range reflect.VisibleFields(holder) {
		if field.Anonymous {
			continue
		}
		present = append(present, field.Name)
		if !slices.Contains(listed, field.Name) {
			t.Errorf("%s.%s is in no class: add a row for it to this package", holder, field.Name)
		}
	}
	for _, name := range listed {
		if !slices.Contains(present, name) {
			t.Errorf("%s has no field %s", holder, name)
		}
	}
}

// edit changes one key. The classes are stated here again, so that a slip in the table fails a test.
type edit[T any] struct {
	classes Class
	apply   func(*T)
}

// checkEdits holds that each key has an edit, and that the edit moves the fingerprint of its classes and of no other.
func checkEdits[T, K any](t *testing.T, keys []Key[K], base T, edits map[string]edit[T], print func(T, Class) Print) {
	for _, key := range keys {
		if edits[key.Name].apply == nil {
			t.Errorf("no edit tries the key %s", key.Name)
		}
	}
	for name, edit := range edits {
		edited := base
		edit.apply(&edited)
		var moved Class
		for class := Counting; class <= Intake; class <<= 1 {
			if print(base, class) != print(edited, class) {
				moved |= class
			}
		}
		if moved != edit.classes {
			t.Errorf("an edit of %s moves the classes %06b, want %06b", name, moved, edit.classes)
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestEditsOfALink(t *testing.T) {
	type link = fleet.Link
	base := link{ID: "a", Directions: []string{"forward", "reverse"}, Labels: map[string]string{"x": "1", "y": "2"}}
	edits := map[string]edit[link]{
		"id":                 {Wording, func(l *link) { l.ID = "b" }},
		"former_ids":         {Counting, func(l *link) { fleet.Join([]*link{l}, []string{"old"}) }},
		"directions":         {Counting, func(l *link) { l.Directions = []string{"reverse", "forward"} }},
		"their letter case":  {0, func(l *link) { l.Directions = []string{"Forward", "REVERSE"} }},
		"changes":            {Wording, func(l *link) { l.Change = &fleet.Change{Reason: "resold"} }},
		"name":               {Wording, func(l *link) { l.Name = "A" }},
		"route":              {Counting, func(l *link) { l.Route = &fleet.Route{Link: "b"} }},
		"labels":             {Selecting, func(l *link) { l.Labels = map[string]string{"x": "2", "y": "1"} }},
		"inherit_exclusions": {Counting, func(l *link) { l.InheritExclusions = true }},
		"min_coverage":       {Judging, func(l *link) { l.MinCoverage = 1 }},
		"outages_from_bins":  {Counting | Judging, func(l *link) { l.FewestOutages = true }},
		"in_service_from":    {Counting, func(l *link) { l.InServiceFrom = 1 }},
		"in_service_until":   {Counting, func(l *link) { l.InServiceUntil = 1 }},
		"plan":               {Wording, func(l *link) { l.Plan = &plan.Result{AR: 0.9} }},
		"ses_share":          {Intake, func(l *link) { l.SESShare = 1 }},
		"its other form":     {Counting, func(l *link) { l.InheritCaused = true }},
		"monthly_fee":        {Money, func(l *link) { l.MonthlyFee = "0" }},
		"allocation":         {Judging, func(l *link) { l.Allocation = objective.Allocation{"power": big.NewRat(1, 2)} }},
		"blocks_per_second":  {Judging, func(l *link) { l.BlocksPerSecond = 8000 }},
		"error_objective":    {Judging, func(l *link) { l.ErrorObjective = &objective.Errors{ESR: new(big.Rat)} }},
		"design_level":       {Wording, func(l *link) { l.DesignLevel = new(-43.0) }},
		"objective": {Counting | Judging | Wording, func(l *link) {
			l.Objective = must(objective.Spec{Standard: "f557"}.Resolve())
		}},
	}
	checkEdits(t, LinkKeys, base, edits, func(l link, classes Class) Print { return Print(0).Version(&l, classes) })
}

func TestEditsOfAnObjective(t *testing.T) {
	type spec = objective.Spec
	base := spec{Standard: "custom", AR: "0.997"}
	edits := map[string]edit[spec]{
		"standard":         {Wording, func(s *spec) { *s = spec{Standard: "f557"} }},
		"ar":               {Judging, func(s *spec) { s.AR = "0.9970000001" }},
		"oi":               {Judging, func(s *spec) { s.OI = "0" }},
		"applies_to":       {Judging, func(s *spec) { s.AppliesTo = objective.EachDirection }},
		"oi_min_duration":  {Counting | Wording, func(s *spec) { s.OIMinDuration = calendar.Duration(time.Minute) }},
		"oi_ignore_causes": {Counting | Wording, func(s *spec) { s.OIIgnoreCauses = []string{"power"} }},
	}
	checkEdits(t, objectiveKeys, base, edits, func(s spec, classes Class) Print {
		return Print(0).Link(&fleet.Link{Objective: must(s.Resolve())}, classes)
	})
}

func TestEditsOfAnSLA(t *testing.T) {
	type spec = sla.Spec
	base := spec{Name: "gold", Selector: fleet.Selector{Links: []string{"a"}}, AR: "99.9%"}
	edits := map[string]edit[spec]{
		"name":         {Counting, func(s *spec) { s.Name = "silver" }},
		"links":        {Selecting, func(s *spec) { s.Links = []string{"b"} }},
		"labels":       {Selecting, func(s *spec) { s.Labels = map[string]string{"tier": "gold"} }},
		"period":       {Counting, func(s *spec) { s.Period = "year" }},
		"starts":       {Counting, func(s *spec) { s.Starts = "2025-01-15" }},
		"ends":         {Counting, func(s *spec) { s.Ends = "2025-06-30" }},
		"timezone":     {Counting, func(s *spec) { s.Timezone = "Europe/Berlin" }},
		"hours":        {Counting, func(s *spec) { s.Hours = []sla.Hours{{From: "08:00", To: "18:00"}} }},
		"applies_to":   {Counting | Judging, func(s *spec) { s.AppliesTo = objective.EachDirection }},
		"ar":           {Judging, func(s *spec) { s.AR = "99.95%" }},
		"outages":      {Judging, func(s *spec) { s.Outages = new(int64(0)) }},
		"holidays":     {Counting, func(s *spec) { s.Holidays = sla.Holidays{"2030-12-25"} }},
		"excuse":       {Counting, func(s *spec) { s.Excuse = []string{"power"} }},
		"notice":       {Counting, func(s *spec) { s.Notice = "0s" }},
		"min_outage":   {Counting, func(s *spec) { s.MinOutage = "60s" }},
		"needs_ticket": {Counting, func(s *spec) { s.NeedsTicket = true }},
		"combine":      {Judging, func(s *spec) { s.Combine = "sum" }},
		"cap":          {Judging, func(s *spec) { s.Cap = "50%" }},
		"currency":     {Money, func(s *spec) { s.Currency = "EUR" }},
		"supplier":     {Money, func(s *spec) { s.Supplier = "Fibreco" }},
		"a flag":       {Judging, func(s *spec) { s.Credits = []sla.TierSpec{{OutageOver: "4h", Flag: "long"}} }},
		"credits":      {Judging, func(s *spec) { s.Credits = []sla.TierSpec{{Below: "99%", Credit: "10%"}} }},
	}
	checkEdits(t, slaKeys, base, edits, func(s spec, classes Class) Print {
		return Print(0).SLA(must(s.Compile(time.UTC)), classes, year2025)
	})
	for name, edit := range edits {
		edited := base
		edit.apply(&edited)
		before := must(base.Compile(time.UTC)).Summary().List()
		after := must(edited.Compile(time.UTC)).Summary().List()
		if name != "name" && edit.classes != Selecting && slices.Equal(before, after) {
			t.Errorf("the terms in words do not show %s", name)
		}
	}
}

func TestEditsOfAnExclusion(t *testing.T) {
	type spec = exclusion.Spec
	base := spec{Selector: fleet.Selector{Links: []string{"a"}}, Cron: "0 4 * * SUN", Duration: "1h"}
	edits := map[string]edit[spec]{
		"links":    {Selecting, func(s *spec) { s.Links = []string{"b"} }},
		"labels":   {Selecting, func(s *spec) { s.Labels = map[string]string{"site": "hill"} }},
		"from":     {Counting, func(s *spec) { s.From = "2025-03-01" }},
		"cron":     {Counting, func(s *spec) { s.Duration = "2h" }},
		"slas":     {Counting, func(s *spec) { s.SLAs = []string{"gold"} }},
		"notified": {Counting, func(s *spec) { s.Notified = "2025-01-01" }},
		"reason":   {Wording, func(s *spec) { s.Reason = "upgrade" }},
	}
	checkEdits(t, ruleKeys, base, edits, func(s spec, classes Class) Print {
		return Print(0).Rule(must(s.Compile(time.UTC)), classes, year2025)
	})
}

func TestTheDateOfAChangeIsInEveryClass(t *testing.T) {
	changedAt := func(second int64) Print {
		versions := []*fleet.Link{{}, {From: second, MinCoverage: 1}}
		fleet.Join(versions, nil)
		return Print(0).Link(versions[0], Judging)
	}
	if changedAt(100) == changedAt(101) {
		t.Error("moving a change leaves the fingerprint as it was")
	}
}

func TestALinksFingerprintAllocatesNothing(t *testing.T) {
	link := &fleet.Link{
		Directions: []string{"forward", "reverse"}, Labels: map[string]string{"x": "1"},
		Objective: must(objective.Spec{Standard: "f557"}.Resolve()),
	}
	if n := testing.AllocsPerRun(10, func() { Print(0).Link(link, Figures|Selecting) }); n > 0 {
		t.Errorf("it allocates %v times", n)
	}
}

// The archives of released versions hold such digests.
func TestNumbersAndTextNeverChange(t *testing.T) {
	if got := Print(1).Numbers(-1, 86400).Text("gold"); got != 0xca42626b0337051a {
		t.Errorf("got %#x", uint64(got))
	}
}
