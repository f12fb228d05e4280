package live

// Stamp tells a cache whether what it worked out from a status still holds. Keep it beside the
// result, and compare with ==. While a link's stamp is the same, so are the date, its terms and
// records, all its evidence before today, and its unavailable seconds and outages.
type Stamp struct {
	// Revision moves with the date, the config, the version in force, the records, and evidence before today.
	Revision uint64
	// OutageEdits moves when evidence of today may have changed an outage.
	OutageEdits uint32
	// downAt is the status's second while a scope is down, since figures then move with the clock.
	downAt int64
}

// BeforeToday returns the stamp for a result that does not depend on today's evidence.
func (s Stamp) BeforeToday() Stamp { return Stamp{Revision: s.Revision} }
