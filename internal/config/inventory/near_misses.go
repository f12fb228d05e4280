package inventory

import (
	"fmt"
	"slices"
	"strings"

	"availmon/internal/files/table"
	"availmon/internal/files/yamlfile"
)

// otherNames are what people call a key's column, by the key.
var otherNames = map[string][]string{
	"in_service_from":  {"in_service", "in_service_since", "in_service_start", "in_service_date", "service_from", "service_start"},
	"in_service_until": {"in_service_to", "in_service_end", "in_service_through", "service_until", "service_to", "service_end", "out_of_service"},
	"valid_from":       {"valid_since", "effective_from"},
	"former_ids":       {"old_id", "old_ids", "previous_id"},
	"length_km":        {"length", "length_m", "distance_km", "km"},
	"monthly_fee":      {"fee", "mrc", "monthly_charge", "monthly_price"},
}

// nearMiss says why a column that becomes a label may have been meant as a key, or is empty.
func (r *reader) nearMiss(header string) string {
	name := table.Key(header)
	is := func(other string) bool { return table.Key(other) == name }
	own := knownColumns(r.options.Paths)
	if slices.ContainsFunc(own, is) {
		return ""
	}
	if slices.ContainsFunc(knownColumns(!r.options.Paths), is) {
		if r.options.Paths {
			return "only links have that key"
		}
		return "only paths have that key, and they go in path_inventory"
	}
	for _, key := range own {
		if index, _ := r.Find(key); index >= 0 {
			continue
		}
		if slices.ContainsFunc(otherNames[key], is) || resembles(name, table.Key(key)) {
			return fmt.Sprintf("if it was meant as the key %s, give it that name", key)
		}
	}
	return ""
}

// resembles allows a slip or two, or a remark such as "(EUR)". Short keys are too near to other words: plan and plant.
func resembles(name, key string) bool {
	if len(key) < 7 || len(name) > 2*len(key) {
		return false
	}
	return len(key) >= 10 && strings.HasPrefix(name, key) || yamlfile.EditDistance(name, key) <= 1+len(key)/12
}

// warnOfRowNumbers catches NetBox's export, where ID is the database's row number.
func (r *reader) warnOfRowNumbers(path string, rows []Row) {
	circuit, _ := r.Find(circuitID)
	named := func(row Row) bool { return strings.Trim(row.ID, "0123456789") != "" }
	if circuit < 0 || circuit == r.id || len(rows) == 0 || slices.ContainsFunc(rows, named) {
		return
	}
	r.warnings = append(r.warnings, fmt.Sprintf("%s: the ids are the numbers in the column %q, and %q is only a label: to use it as the id, leave out %[2]q",
		path, r.Columns[r.id], r.Columns[circuit]))
}
