package config

import (
	"availmon/internal/files/yamlfile"
	"availmon/internal/terms/sla"
)

func (b *builder) holidayDates(stated sla.Holidays, _ yamlfile.Path) sla.Holidays { return stated }
